class T { string text = "kept"; ~T() { print("gone\n"); } }
void show(const string &in text) { print(text + "\n"); }
void main() { show(T().text); print("end\n"); }
