//! Clocks and the local time zone.

use std::cell::Cell;
use std::time::Duration;

use chrono::{DateTime, Local, TimeZone};

/// After so many seconds, or 400 years, dates and days of the week repeat.
pub const CALENDAR_CYCLE: i64 = 146_097 * 24 * 3600;

/// A clock that is several times quicker to read than the exact one, where the system has that.
pub fn coarse_tick() -> Option<Duration> {
    #[cfg(target_os = "linux")]
    {
        // SAFETY: all zeros is a `timespec`, and the function fills it.
        let (has_read, now) = unsafe {
            let mut now: libc::timespec = std::mem::zeroed();
            (libc::clock_gettime(libc::CLOCK_MONOTONIC_COARSE, &mut now) == 0, now)
        };
        has_read.then(|| Duration::new(now.tv_sec as u64, now.tv_nsec as u32))
    }
    #[cfg(not(target_os = "linux"))]
    None
}

/// How many seconds the local clocks are ahead of UTC, at so many seconds since 1970.
pub fn local_offset(moment: i64) -> i64 {
    /// The years 1700 and 2100. No zone has a rule of before the one, or a change after the other.
    const EARLIEST: i64 = -8_520_336_000;
    const SETTLED: i64 = 4_102_444_800;

    // chrono's cache is a thread-local, which is gone when a game's static destructors run. This
    // one is made after it, and so ends before it.
    struct Witness;
    impl Drop for Witness {
        fn drop(&mut self) {
            HAS_ENDED.set(true);
        }
    }
    thread_local! {
        static WITNESS: Witness = const { Witness };
        static HAS_ENDED: Cell<bool> = const { Cell::new(false) };
        static LATEST: Cell<i32> = const { Cell::new(0) };
    }

    // Every system answers for these years.
    let like_it = match moment {
        SETTLED.. => SETTLED + (moment - SETTLED) % CALENDAR_CYCLE,
        _ => moment.max(EARLIEST),
    };
    if let Some(time) = DateTime::from_timestamp(like_it, 0).filter(|_| !HAS_ENDED.get()) {
        LATEST.set(Local.offset_from_utc_datetime(&time.naive_utc()).local_minus_utc());
        let _ = WITNESS.try_with(|_| ());
    }
    LATEST.get().into()
}
