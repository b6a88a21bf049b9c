//! Dates, files, and the scheduler of co-routines.

use std::ffi::{c_char, c_int, c_void};

use super::boundary::{CText, answer, non_null, put, required, status, temporary, value};
use super::library::raised;
use super::types::asTIMEFUNC_t;
use crate::engine::Engine;
use crate::native::Guard;
use crate::platform::paths;
use crate::runtime::Callable;
use crate::stdlib::Library;
use crate::stdlib::containers::Array;
use crate::stdlib::system::{Calendar, DateTime, File, FileSystem, Scheduler};
use crate::vm::Context;

/// A moment in the local time zone. The month and the day count from 1.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub struct asSCalendar {
    pub year: u32,
    pub month: u32,
    pub day: u32,
    pub hour: u32,
    pub minute: u32,
    pub second: u32,
    /// From 0 for Sunday.
    pub weekDay: u32,
}

fn at_path<R: Default>(
    system: Option<&FileSystem>,
    path: CText,
    work: fn(&FileSystem, &[u8]) -> R,
) -> R {
    value(system.zip(path.bytes()), |(system, path)| work(system, path))
}

/// The `datetime` of this moment.
#[unsafe(no_mangle)]
pub extern "C" fn asDateTime_Now() -> i64 {
    DateTime::now().0
}

/// The `datetime` of a date and a time. Fields that are out of range carry over.
#[unsafe(no_mangle)]
pub extern "C" fn asDateTime_FromCalendar(calendar: Option<&asSCalendar>) -> i64 {
    value(calendar, |at| {
        DateTime::from_calendar(Calendar {
            date: [at.year, at.month, at.day],
            time: [at.hour, at.minute, at.second],
        })
        .0
    })
}

/// The date and the time of a `datetime`.
#[unsafe(no_mangle)]
pub extern "C" fn asDateTime_ToCalendar(moment: i64) -> asSCalendar {
    let (Calendar { date: [year, month, day], time: [hour, minute, second] }, weekDay) =
        DateTime(moment).calendar();
    asSCalendar { year, month, day, hour, minute, second, weekDay }
}

/// A new, closed `file`. The caller owns it, and ends it with asBuiltIn_Release.
#[unsafe(no_mangle)]
pub extern "C" fn asFile_Create(engine: Option<&Engine>) -> *mut File {
    answer(engine, |engine| File::create(Library::of(engine).file.get()?).ok())
}

/// Opens a file in the mode "r", "w" or "a".
#[unsafe(no_mangle)]
pub extern "C" fn asFile_Open(file: Option<&File>, path: CText, mode: CText) -> c_int {
    status(file, |file| Ok(file.open(required(path.bytes())?, required(mode.bytes())?)))
}

/// Closes the file. Fails if it was not open.
#[unsafe(no_mangle)]
pub extern "C" fn asFile_Close(file: Option<&File>) -> c_int {
    status(file, |file| Ok(file.close()))
}

/// The file's size in bytes.
#[unsafe(no_mangle)]
pub extern "C" fn asFile_GetSize(file: Option<&File>) -> c_int {
    status(file, |file| Ok(file.size()))
}

/// Whether a read has met the end, or the file is closed.
#[unsafe(no_mangle)]
pub extern "C" fn asFile_IsEndOfFile(file: Option<&File>) -> bool {
    value(file, File::is_at_end)
}

/// Reads up to `size` bytes, with `oneLine` only up to and including a line break. Returns how
/// many.
#[unsafe(no_mangle)]
pub extern "C" fn asFile_Read(
    file: Option<&File>,
    bytes: *mut c_void,
    size: u32,
    oneLine: bool,
) -> c_int {
    status(file.zip(non_null(bytes.cast::<u8>())), |(file, bytes)| {
        let mut filled = 0;
        raised(file.read(
            size.min(c_int::MAX as u32) as usize,
            oneLine.then_some(b'\n'),
            |piece| {
                // SAFETY: the host lends room for `size` bytes, and the pieces add up to no more.
                unsafe { bytes.add(filled).copy_from_nonoverlapping(piece.as_ptr(), piece.len()) };
                filled += piece.len();
                Ok(())
            },
        ))?;
        Ok(filled)
    })
}

/// Writes bytes, and returns how many.
#[unsafe(no_mangle)]
pub extern "C" fn asFile_Write(file: Option<&File>, bytes: CText, size: u32) -> c_int {
    status(file, |file| Ok(file.write(required(bytes.sized(size as usize))?)))
}

/// Reads an unsigned number of up to 8 bytes, in the file's byte order; 0 at the end.
#[unsafe(no_mangle)]
pub extern "C" fn asFile_ReadUInt(file: Option<&File>, size: u32) -> u64 {
    value(file, |file| file.read_unsigned(size))
}

/// Writes a number of up to 8 bytes, in the file's byte order. Returns 1 if it could.
#[unsafe(no_mangle)]
pub extern "C" fn asFile_WriteUInt(file: Option<&File>, number: u64, size: u32) -> c_int {
    status(file, |file| Ok(file.write_unsigned(number, size)))
}

/// The position of the next read or write.
#[unsafe(no_mangle)]
pub extern "C" fn asFile_GetPos(file: Option<&File>) -> c_int {
    status(file, |file| Ok(file.position()))
}

/// Moves to a position; with `relative`, by that distance.
#[unsafe(no_mangle)]
pub extern "C" fn asFile_SetPos(file: Option<&File>, position: c_int, relative: bool) -> c_int {
    status(file, |file| {
        Ok(if relative { file.move_position(position) } else { file.set_position(position) })
    })
}

/// A new `filesystem`, in the process's working folder. The caller owns it, and ends it with
/// asBuiltIn_Release.
#[unsafe(no_mangle)]
pub extern "C" fn asFileSystem_Create(engine: Option<&Engine>) -> *mut FileSystem {
    answer(engine, |engine| FileSystem::create(Library::of(engine).file_system.get()?).ok())
}

/// Moves to the folder that other paths start from, and returns whether it exists.
#[unsafe(no_mangle)]
pub extern "C" fn asFileSystem_ChangeCurrentPath(system: Option<&FileSystem>, path: CText) -> bool {
    at_path(system, path, FileSystem::change_current_path)
}

/// That folder. The text is temporary.
#[unsafe(no_mangle)]
pub extern "C" fn asFileSystem_GetCurrentPath(system: Option<&FileSystem>) -> *const c_char {
    value(system, |system| temporary(paths::to_bytes(&system.current_path())))
}

/// The names of the folders, or of the files, in that folder, as a new `array<string>`. The caller
/// owns it.
#[unsafe(no_mangle)]
pub extern "C" fn asFileSystem_List(system: Option<&FileSystem>, folders: bool) -> *mut Array {
    answer(system, |system| {
        system.list(Library::of(Engine::of(system.header.runtime())), folders).ok()
    })
}

/// Whether the path is a folder.
#[unsafe(no_mangle)]
pub extern "C" fn asFileSystem_IsDir(system: Option<&FileSystem>, path: CText) -> bool {
    at_path(system, path, FileSystem::is_folder)
}

/// Whether the path is a symbolic link.
#[unsafe(no_mangle)]
pub extern "C" fn asFileSystem_IsLink(system: Option<&FileSystem>, path: CText) -> bool {
    at_path(system, path, FileSystem::is_link)
}

/// A file's size in bytes, or -1.
#[unsafe(no_mangle)]
pub extern "C" fn asFileSystem_GetSize(system: Option<&FileSystem>, path: CText) -> i64 {
    at_path(system, path, |system, path| Some(system.size(path))).unwrap_or(-1)
}

/// Makes a folder.
#[unsafe(no_mangle)]
pub extern "C" fn asFileSystem_MakeDir(system: Option<&FileSystem>, path: CText) -> c_int {
    status(system.zip(path.bytes()), |(system, path)| Ok(system.make_folder(path)))
}

/// Removes an empty folder.
#[unsafe(no_mangle)]
pub extern "C" fn asFileSystem_RemoveDir(system: Option<&FileSystem>, path: CText) -> c_int {
    status(system.zip(path.bytes()), |(system, path)| Ok(system.remove_folder(path)))
}

/// Deletes a file.
#[unsafe(no_mangle)]
pub extern "C" fn asFileSystem_DeleteFile(system: Option<&FileSystem>, path: CText) -> c_int {
    status(system.zip(path.bytes()), |(system, path)| Ok(system.delete_file(path)))
}

/// Copies a file.
#[unsafe(no_mangle)]
pub extern "C" fn asFileSystem_CopyFile(
    system: Option<&FileSystem>,
    source: CText,
    target: CText,
) -> c_int {
    status(system, |system| {
        Ok(system.copy_file(required(source.bytes())?, required(target.bytes())?))
    })
}

/// Moves or renames a file or a folder.
#[unsafe(no_mangle)]
pub extern "C" fn asFileSystem_Move(
    system: Option<&FileSystem>,
    source: CText,
    target: CText,
) -> c_int {
    status(system, |system| Ok(system.rename(required(source.bytes())?, required(target.bytes())?)))
}

/// The `datetime` at which a file was last changed, or with `created`, made.
#[unsafe(no_mangle)]
pub extern "C" fn asFileSystem_GetDateTime(
    system: Option<&FileSystem>,
    path: CText,
    created: bool,
    outMoment: Option<&mut i64>,
) -> c_int {
    status(system.zip(path.bytes()), |(system, path)| {
        raised(if created { system.created(path) } else { system.modified(path) })
            .map(|moment| put(outMoment, moment.0))
    })
}

/// A new scheduler, which runs scripts by turns, each with its co-routines. The caller owns it, and
/// ends it with asScheduler_Destroy.
#[unsafe(no_mangle)]
pub extern "C" fn asScheduler_Create() -> *mut Scheduler {
    Box::into_raw(Box::default())
}

/// Aborts all scripts, and frees the scheduler.
#[unsafe(no_mangle)]
pub extern "C" fn asScheduler_Destroy(scheduler: *mut Scheduler) {
    // SAFETY: the caller owns it.
    value(non_null(scheduler), |scheduler| unsafe {
        (*scheduler).abort_all();
        drop(Box::from_raw(scheduler));
    });
}

/// Sets the clock that `sleep` follows. NULL selects the system's.
#[unsafe(no_mangle)]
pub extern "C" fn asScheduler_SetClock(scheduler: Option<&Scheduler>, clock: asTIMEFUNC_t) {
    value(scheduler, |scheduler| scheduler.clock.set(clock.zip(Some(Guard::offered()))));
}

/// Adds a script, and returns its prepared context so that the host can set arguments. The
/// scheduler owns the context; with `keep`, the caller has it after the script ends, and gives it
/// to asEngine_ReturnContext.
#[unsafe(no_mangle)]
pub extern "C" fn asScheduler_AddContext(
    scheduler: Option<&Scheduler>,
    function: Option<&Callable>,
    keep: bool,
) -> *mut Context {
    answer(scheduler.zip(function), |(scheduler, function)| {
        scheduler.add(function, keep).map(Context::as_ptr)
    })
}

/// Adds a co-routine to the script that `context` belongs to, and returns its prepared context,
/// which the scheduler owns.
#[unsafe(no_mangle)]
pub extern "C" fn asScheduler_AddCoRoutine(
    scheduler: Option<&Scheduler>,
    context: Option<&Context>,
    function: Option<&Callable>,
) -> *mut Context {
    answer(scheduler, |scheduler| scheduler.add_coroutine(context?, function?).map(Context::as_ptr))
}

/// Runs each script that is awake until it yields, sleeps or ends. Returns how many scripts remain.
/// An uncaught exception goes to the message callback, unless the host keeps that context.
#[unsafe(no_mangle)]
pub extern "C" fn asScheduler_Tick(scheduler: Option<&Scheduler>) -> c_int {
    status(scheduler, |scheduler| Ok(scheduler.tick()))
}

/// Lets the script that `context` belongs to sleep for so many milliseconds, once it is suspended.
#[unsafe(no_mangle)]
pub extern "C" fn asScheduler_SetSleeping(
    scheduler: Option<&Scheduler>,
    context: Option<&Context>,
    milliseconds: u32,
) {
    value(scheduler.zip(context), |(scheduler, context)| {
        scheduler.put_to_sleep(context, milliseconds)
    });
}

/// Has the running script go on with its next co-routine, once it is suspended.
#[unsafe(no_mangle)]
pub extern "C" fn asScheduler_NextCoRoutine(scheduler: Option<&Scheduler>) {
    value(scheduler, Scheduler::next_coroutine);
}

/// Aborts and removes all scripts.
#[unsafe(no_mangle)]
pub extern "C" fn asScheduler_AbortAll(scheduler: Option<&Scheduler>) {
    value(scheduler, Scheduler::abort_all);
}
