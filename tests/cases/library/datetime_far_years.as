void show(const datetime &in t)
{
    print(t.year + "-" + t.month + "-" + t.day + " " + t.hour + ":" + t.minute + " " + t.weekDay + "\n");
}

void main()
{
    show(datetime(1, 1, 1, 12));
    show(datetime(1600, 2, 29, 12));
    show(datetime(1969, 12, 31, 12, 30));
    show(datetime(2040, 7, 1, 12));
    show(datetime(1000000, 1, 1, 12));
    show(datetime(2023, 14, 0, 36, 61));
}
