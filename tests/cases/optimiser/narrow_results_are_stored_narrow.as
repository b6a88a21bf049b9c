class Bytes { uint8 a = 255, b = 7; int16 c = 32767; int16 d = 5; }

void main() {
    Bytes[] all(1);
    all[0].a++;
    all[0].c += 1;
    uint8[] list = {250, 1, 2, 3};
    int64[] wide = {-1, 4294967298};
    list[0] += 10;
    print(all[0].a + " " + all[0].b + " " + all[0].c + " " + all[0].d + " " + list[0] + " " + list[1] + "\n");
    print((int(wide[1]) + 1) + " " + (int(list[0]) - 5) + "\n");
}
