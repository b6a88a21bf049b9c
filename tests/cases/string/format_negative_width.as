// As for printf, a negative width aligns left, and a negative precision is none.
void main() {
    int width = -4, precision = -1;
    print("[" + formatInt(5, "", width) + "]\n");
    print("[" + formatUInt(5, "0", width) + "]\n");
    print("[" + formatFloat(2.5, "", 2 * width, 2) + "]\n");
    print("[" + formatFloat(1234.5678, "", 0, precision) + "]\n");
    print("[" + formatFloat(1234.5678, "e", 0, precision) + "]\n");
}
