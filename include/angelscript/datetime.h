// The script type 'datetime'.
#ifndef ANGELSCRIPT_RS_ADDON_DATETIME_H
#define ANGELSCRIPT_RS_ADDON_DATETIME_H

#include <angelscript.h>

#include <chrono>

BEGIN_AS_NAMESPACE

// A moment, shown in the local time zone.
class CDateTime {
public:
    CDateTime() : seconds(asDateTime_Now()) {}
    CDateTime(asUINT year, asUINT month, asUINT day, asUINT hour, asUINT minute, asUINT second) {
        const asSCalendar fields = {year, month, day, hour, minute, second, 0};
        seconds = asDateTime_FromCalendar(&fields);
    }

    asUINT getYear() const { return calendar().year; }
    asUINT getMonth() const { return calendar().month; }
    asUINT getDay() const { return calendar().day; }
    asUINT getHour() const { return calendar().hour; }
    asUINT getMinute() const { return calendar().minute; }
    asUINT getSecond() const { return calendar().second; }
    asUINT getWeekDay() const { return calendar().weekDay; }

    // False, and no change, if there is no such moment.
    bool setDate(asUINT year, asUINT month, asUINT day) {
        return change(year, month, day, getHour(), getMinute(), getSecond());
    }
    bool setTime(asUINT hour, asUINT minute, asUINT second) {
        return change(getYear(), getMonth(), getDay(), hour, minute, second);
    }

    asINT64 operator-(const CDateTime &other) const { return seconds - other.seconds; }
    CDateTime operator+(asINT64 amount) const { return CDateTime(*this) += amount; }
    CDateTime operator-(asINT64 amount) const { return CDateTime(*this) += -amount; }
    friend CDateTime operator+(asINT64 amount, const CDateTime &moment) { return moment + amount; }
    friend CDateTime operator-(asINT64 amount, const CDateTime &moment) { return moment - amount; }
    CDateTime &operator-=(asINT64 amount) { return *this += -amount; }
    CDateTime &operator+=(asINT64 amount) {
        seconds += amount;
        return *this;
    }

    bool operator==(const CDateTime &other) const { return seconds == other.seconds; }
    bool operator<(const CDateTime &other) const { return seconds < other.seconds; }

private:
    friend class CScriptFileSystem;

    asSCalendar calendar() const { return asDateTime_ToCalendar(seconds); }

    bool change(asUINT year, asUINT month, asUINT day, asUINT hour, asUINT minute, asUINT second) {
        const CDateTime moment(year, month, day, hour, minute, second);
        const asSCalendar got = moment.calendar();
        const bool exists = got.year == year && got.month == month && got.day == day && got.hour == hour &&
                            got.minute == minute && got.second == second;
        if (exists) *this = moment;
        return exists;
    }

    asINT64 seconds;
};

inline void RegisterScriptDateTime(asIScriptEngine *engine) { asLibrary_RegisterDateTime(engine); }

END_AS_NAMESPACE

#endif
