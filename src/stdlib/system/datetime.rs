//! `datetime`: a moment, shown in the local time zone.

use std::cell::Cell;
use std::time::{SystemTime, UNIX_EPOCH};

use chrono::{Datelike, NaiveDate, NaiveTime, Timelike};

use crate::engine::{Engine, Outcome};
use crate::native::Made;
use crate::platform::clock::{CALENDAR_CYCLE, local_offset};
use crate::runtime::Hooks;
use crate::stdlib::registrar::{In, Out, Registrar};
use crate::types::TypeFlags;

const DAY: i64 = 24 * 3600;

/// Seconds since 1970. It needs no alignment, because initialisation lists give it none.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[repr(C, packed)]
pub struct DateTime(pub i64);

/// Year, month and day count from 1.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Calendar {
    pub date: [u32; 3],
    pub time: [u32; 3],
}

impl From<SystemTime> for DateTime {
    fn from(time: SystemTime) -> DateTime {
        let before = |error: std::time::SystemTimeError| -(error.duration().as_secs() as i64);
        DateTime(
            time.duration_since(UNIX_EPOCH).map_or_else(before, |since| since.as_secs() as i64),
        )
    }
}

impl DateTime {
    pub fn now() -> DateTime {
        SystemTime::now().into()
    }

    /// Fields that are out of range carry over. A time that the clocks show twice is the first, and
    /// one that they skip is read as they stood before.
    pub fn from_calendar(Calendar { date: [year, month, day], time }: Calendar) -> DateTime {
        let signed = |field: u32| i64::from(field as i32);
        let months = signed(year) * 12 + signed(month) - 1;
        let (cycles, months) = (months.div_euclid(400 * 12), months.rem_euclid(400 * 12));
        let first = NaiveDate::from_ymd_opt(months as i32 / 12, months as u32 % 12 + 1, 1);
        let first = first.unwrap_or_default().and_time(NaiveTime::MIN).and_utc().timestamp();
        let [hour, minute, second] = time.map(signed);
        let shown = cycles * CALENDAR_CYCLE
            + first
            + (signed(day) - 1) * DAY
            + (hour * 60 + minute) * 60
            + second;
        let [before, after] = [-DAY, DAY].map(|shift| shown - local_offset(shown + shift));
        let shows_it = |moment: i64| moment + local_offset(moment) == shown;
        DateTime(if before != after && !shows_it(before) && shows_it(after) {
            after
        } else {
            before
        })
    }

    /// With the day of the week, from 0 for Sunday.
    pub fn calendar(self) -> (Calendar, u32) {
        let shown = self.0.saturating_add(local_offset(self.0));
        let alike = chrono::DateTime::from_timestamp(shown.rem_euclid(CALENDAR_CYCLE), 0);
        let alike = alike.unwrap_or_default();
        let year = i64::from(alike.year()) + 400 * shown.div_euclid(CALENDAR_CYCLE);
        let date = [year as u32, alike.month(), alike.day()];
        let time = [alike.hour(), alike.minute(), alike.second()];
        (Calendar { date, time }, alike.weekday().num_days_from_sunday())
    }

    fn plus(self, seconds: i64) -> DateTime {
        DateTime(self.0.wrapping_add(seconds))
    }
}

/// False, and no change, if there is no such moment.
fn change(this: &Cell<DateTime>, edit: impl FnOnce(Calendar) -> Calendar) -> bool {
    let wanted = edit(this.get().calendar().0);
    let moment = DateTime::from_calendar(wanted);
    let exists = moment.calendar().0 == wanted;
    if exists {
        this.set(moment);
    }
    exists
}

pub fn register_date_time(engine: &Engine) -> Outcome {
    /// `asOBJ_APP_CLASS | asOBJ_APP_CLASS_ALLINTS`
    const OF_INTEGERS: TypeFlags = TypeFlags::from_bits_retain(1 << 8 | 1 << 16);
    type Moment = In<DateTime>;
    fn set(this: &Cell<DateTime>, moment: DateTime) -> *mut DateTime {
        this.set(moment);
        this.as_ptr()
    }
    let mut r = Registrar::new(engine);
    r.leaf = true;
    r.value_type::<DateTime>("datetime", TypeFlags::POD | OF_INTEGERS, Hooks::default())?;
    r.constructor("void f()", |this: Out<DateTime>| this.set(DateTime::now()));
    r.constructor("void f(const datetime &in)", |this: Out<DateTime>, In(other): Moment| {
        this.set(other)
    });
    r.constructor(
        "void f(uint, uint, uint, uint = 0, uint = 0, uint = 0)",
        |this: Out<DateTime>,
         year: u32,
         month: u32,
         day: u32,
         hour: u32,
         minute: u32,
         second: u32| {
            this.set(DateTime::from_calendar(Calendar {
                date: [year, month, day],
                time: [hour, minute, second],
            }));
        },
    );
    r.method(
        "datetime &opAssign(const datetime &in)",
        |this: &Cell<DateTime>, In(other): Moment| set(this, other),
    );
    r.method("uint get_year() const property", |In(this): Moment| this.calendar().0.date[0]);
    r.method("uint get_month() const property", |In(this): Moment| this.calendar().0.date[1]);
    r.method("uint get_day() const property", |In(this): Moment| this.calendar().0.date[2]);
    r.method("uint get_hour() const property", |In(this): Moment| this.calendar().0.time[0]);
    r.method("uint get_minute() const property", |In(this): Moment| this.calendar().0.time[1]);
    r.method("uint get_second() const property", |In(this): Moment| this.calendar().0.time[2]);
    r.method("uint get_weekDay() const property", |In(this): Moment| this.calendar().1);
    r.method(
        "bool setDate(uint year, uint month, uint day)",
        |this: &Cell<DateTime>, year: u32, month: u32, day: u32| {
            change(this, |old| Calendar { date: [year, month, day], ..old })
        },
    );
    r.method(
        "bool setTime(uint hour, uint minute, uint second)",
        |this: &Cell<DateTime>, hour: u32, minute: u32, second: u32| {
            change(this, |old| Calendar { time: [hour, minute, second], ..old })
        },
    );
    r.method("int64 opSub(const datetime &in) const", |In(this): Moment, In(other): Moment| {
        this.0.wrapping_sub(other.0)
    });
    let later = |In(this): Moment, seconds: i64| Made(this.plus(seconds));
    r.method("datetime opAdd(int64 seconds) const", later);
    r.method("datetime opAdd_r(int64 seconds) const", later);
    let earlier = |In(this): Moment, seconds: i64| Made(this.plus(seconds.wrapping_neg()));
    r.method("datetime opSub(int64 seconds) const", earlier);
    r.method("datetime opSub_r(int64 seconds) const", earlier);
    r.method("datetime &opAddAssign(int64 seconds)", |this: &Cell<DateTime>, seconds: i64| {
        set(this, this.get().plus(seconds))
    });
    r.method("datetime &opSubAssign(int64 seconds)", |this: &Cell<DateTime>, seconds: i64| {
        set(this, this.get().plus(seconds.wrapping_neg()))
    });
    r.method("bool opEquals(const datetime &in) const", |In(this): Moment, In(other): Moment| {
        this == other
    });
    r.method("int opCmp(const datetime &in) const", |In(this): Moment, In(other): Moment| {
        this.cmp(&other) as i32
    });
    r.finish()
}
