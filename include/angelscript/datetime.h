// The script type 'datetime'.
#ifndef ANGELSCRIPT_RS_ADDON_DATETIME_H
#define ANGELSCRIPT_RS_ADDON_DATETIME_H
#define SCRIPTDATETIME_H  // The SDK's guard, which a game may test.

#include "../angelscript_rs/addon_support.h"

#include "../angelscript_rs/hide_macros.h"

#include <chrono>
#include <ctime>

BEGIN_AS_NAMESPACE

// A moment, shown in the local time zone.
class CDateTime {
public:
    CDateTime() : seconds(std::chrono::system_clock::to_time_t(std::chrono::system_clock::now())) {}
    CDateTime(asUINT year, asUINT month, asUINT day, asUINT hour, asUINT minute, asUINT second) : seconds() {
        std::tm fields = std::tm();
        fields.tm_year = static_cast<int>(year - 1900);
        fields.tm_mon = static_cast<int>(month - 1);
        fields.tm_mday = static_cast<int>(day);
        fields.tm_hour = static_cast<int>(hour);
        fields.tm_min = static_cast<int>(minute);
        fields.tm_sec = static_cast<int>(second);
        fields.tm_isdst = -1;
        seconds = std::mktime(&fields);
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

    // A moment leads to no table of the library's, so the C library does this.
    asSCalendar calendar() const {
        const std::time_t moment = seconds;
        std::tm fields = std::tm();
#ifdef _WIN32
        localtime_s(&fields, &moment);
#else
        localtime_r(&moment, &fields);
#endif
        return {asUINT(fields.tm_year) + 1900, asUINT(fields.tm_mon) + 1, asUINT(fields.tm_mday),
                asUINT(fields.tm_hour),        asUINT(fields.tm_min),     asUINT(fields.tm_sec),
                asUINT(fields.tm_wday)};
    }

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

inline void RegisterScriptDateTime(asIScriptEngine *engine) {
    as_detail::call(engine)->asLibrary_RegisterDateTime(engine);
}

END_AS_NAMESPACE

#include "../angelscript_rs/restore_macros.h"

#endif
