void main() {
    int[] list = {1, 2};
    int found = 7;
    uint length = 9;
    int[]@ none;
    try { found = list[5]; } catch { print(getExceptionInfo() + " " + found + "\n"); }
    try { length = none.length(); } catch { print(getExceptionInfo() + " " + length + "\n"); }
    try { list[9] = none[0]; } catch { print(getExceptionInfo() + "\n"); }
    try { none[0] = list[9]; } catch { print(getExceptionInfo() + "\n"); }
}
