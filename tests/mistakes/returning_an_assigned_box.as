array<dictionaryValue> values(1);
dictionaryValue& first() { return values[0] = 1; }
void main() {}
