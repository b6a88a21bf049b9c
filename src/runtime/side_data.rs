//! What few objects have, and so is kept beside them: user data and the weak-reference flag.

use std::ffi::c_void;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rustc_hash::FxHashMap;

use super::{Api, Count, Dying, Header, Runtime, SpinLock};

/// The host's pointers, each under a key of its choice.
#[derive(Default)]
pub struct UserData(SpinLock<Vec<(usize, usize)>>);

impl UserData {
    pub fn get(&self, key: usize) -> *mut c_void {
        let entries = self.0.lock();
        entries.iter().find(|entry| entry.0 == key).map_or(0, |entry| entry.1) as *mut c_void
    }

    /// Returns what was there.
    pub fn set(&self, key: usize, data: *mut c_void) -> *mut c_void {
        let mut entries = self.0.lock();
        let index = entries.iter().position(|entry| entry.0 == key).unwrap_or_else(|| {
            entries.push((key, 0));
            entries.len() - 1
        });
        std::mem::replace(&mut entries[index].1, data as usize) as *mut c_void
    }

    /// The keys that hold something.
    pub fn keys(&self) -> Vec<usize> {
        self.0.lock().iter().filter(|entry| entry.1 != 0).map(|entry| entry.0).collect()
    }
}

/// The host API's lockable shared `bool`. As an object's flag, it is set when the object dies.
#[derive(Default)]
#[repr(C)]
pub struct WeakFlag {
    api: Api,
    refs: Count,
    value: AtomicBool,
    /// Its object was found to be garbage. That counts as set.
    is_condemned: AtomicBool,
    locked: AtomicBool,
    is_on_trial: AtomicBool,
    /// With the address of its object.
    trial: SpinLock<Option<(Verdict, usize)>>,
}

/// Whether the suspects of one trial are garbage. Their flags all follow it, so that they are set at
/// one stroke. Until then, locking a flag is an *appeal*: the locker is about to revive its object.
#[derive(Clone, Default)]
pub(super) struct Verdict(Arc<SpinLock<Case>>);

#[derive(Default)]
struct Case {
    is_garbage: bool,
    /// The addresses of objects.
    appeals: Vec<usize>,
}

impl Verdict {
    /// Sets the flags that are still on trial, unless there have been appeals. Returns those.
    pub fn pronounce(&self) -> Vec<usize> {
        let mut case = self.0.lock();
        case.is_garbage = case.appeals.is_empty();
        std::mem::take(&mut case.appeals)
    }

    fn is_garbage(&self) -> bool {
        self.0.lock().is_garbage
    }

    /// False if it is too late.
    fn appeal(&self, object: usize) -> bool {
        let mut case = self.0.lock();
        let is_in_time = !case.is_garbage;
        case.appeals.extend(is_in_time.then_some(object));
        is_in_time
    }
}

impl WeakFlag {
    /// With one reference.
    pub fn create() -> *mut WeakFlag {
        Box::into_raw(Box::new(WeakFlag { refs: Count::new(1), ..WeakFlag::default() }))
    }

    pub fn add_ref(&self) -> u32 {
        self.refs.increment()
    }

    /// # Safety
    /// The caller owns a reference.
    pub unsafe fn release(flag: *mut WeakFlag) -> u32 {
        // SAFETY: the caller's promise; the last reference owns the box.
        unsafe {
            let count = (*flag).refs.decrement();
            if count == 0 {
                drop(Box::from_raw(flag));
            }
            count
        }
    }

    pub fn get(&self) -> bool {
        let has_lost_trial = self.is_on_trial.load(Ordering::Acquire)
            && self.trial.lock().as_ref().is_some_and(|(verdict, _)| verdict.is_garbage());
        has_lost_trial
            || self.is_condemned.load(Ordering::Acquire)
            || self.value.load(Ordering::Acquire)
    }

    pub fn set(&self, value: bool) {
        self.value.store(value, Ordering::Release);
    }

    pub fn lock(&self) {
        while self.locked.swap(true, Ordering::Acquire) {
            std::thread::yield_now();
        }
        self.leave_trial();
    }

    fn leave_trial(&self) {
        if self.is_on_trial.load(Ordering::Relaxed) {
            let mut trial = self.trial.lock();
            if trial.take().is_some_and(|(verdict, object)| !verdict.appeal(object)) {
                self.is_condemned.store(true, Ordering::Release);
            }
            self.is_on_trial.store(false, Ordering::Release);
        }
    }

    pub(super) fn acquit(&self) {
        self.lock();
        self.unlock();
    }

    /// For garbage that a destructor has revived.
    pub(super) fn pardon(&self) {
        self.lock();
        self.is_condemned.store(false, Ordering::Release);
        self.unlock();
    }

    pub(super) fn put_on_trial(&self, object: usize, verdict: &Verdict) {
        self.lock();
        *self.trial.lock() = Some((verdict.clone(), object));
        self.is_on_trial.store(true, Ordering::Release);
        self.unlock();
    }

    pub fn unlock(&self) {
        self.locked.store(false, Ordering::Release);
    }
}

#[derive(Default)]
struct SideData {
    weak_flag: usize,
    user_data: UserData,
}

/// An entry with its flag, and with its share of the table's spare room.
const SIDE_DATA_BYTES: usize = 3 * size_of::<(usize, SideData)>() + 2 * size_of::<WeakFlag>();

#[derive(Default)]
pub(super) struct SideTable(SpinLock<FxHashMap<usize, SideData>>);

impl Runtime {
    /// Works on the flag of the object at this address, if there are such an object and flag.
    pub(super) fn with_weak_flag_at(&self, object: usize, work: impl FnOnce(&WeakFlag)) {
        let table = self.side_data.0.lock();
        let flag = table.get(&object).map_or(0, |side| side.weak_flag) as *mut WeakFlag;
        // SAFETY: the entry holds a reference to its flag, and this adds one for the time without it.
        unsafe {
            if flag.as_ref().map(WeakFlag::add_ref).is_some() {
                drop(table);
                work(&*flag);
                WeakFlag::release(flag);
            }
        }
    }
}

impl Header {
    fn with_side_data<R>(&self, work: impl FnOnce(&mut SideData) -> R) -> R {
        let mut table = self.runtime().side_data.0.lock();
        if !self.set_flag(Header::HAS_SIDE_DATA) {
            self.runtime().heap.overdraw(SIDE_DATA_BYTES);
        }
        work(table.entry(self as *const Header as usize).or_default())
    }

    /// Works on the user data of a script object or a delegate. `work` must not call the host.
    pub fn with_user_data<R>(&self, work: impl FnOnce(&UserData) -> R) -> R {
        self.with_side_data(|side| work(&side.user_data))
    }

    /// The flag that is set when this object dies. The caller gets no reference to it.
    pub fn weak_flag(&self) -> *mut WeakFlag {
        self.with_side_data(|side| {
            if side.weak_flag == 0 {
                side.weak_flag = WeakFlag::create() as usize;
            }
            side.weak_flag as *mut WeakFlag
        })
    }

    fn existing_weak_flag(&self) -> Option<&WeakFlag> {
        let flag = self.has(Header::HAS_SIDE_DATA).then(|| self.with_side_data(|s| s.weak_flag))?;
        // SAFETY: the object holds a reference to its flag.
        unsafe { (flag as *const WeakFlag).as_ref() }
    }

    /// Sets the flag of an object whose count is zero. False if a weak reference revived it first.
    pub(super) fn expire_weak_references(&self) -> bool {
        let Some(flag) = self.existing_weak_flag() else { return true };
        flag.lock();
        let dead = self.refs.get() == 0;
        if dead {
            flag.set(true);
        }
        flag.unlock();
        dead
    }

    /// # Safety
    /// The object is about to be freed.
    pub(super) unsafe fn drop_side_data(object: *mut Header) {
        // SAFETY: the caller's promise; the entry holds a reference to its flag.
        unsafe {
            let runtime = (*object).runtime();
            if !(*object).with_user_data(UserData::keys).is_empty() {
                let is_delegate = (*object).class == runtime.delegate_class();
                let dying = if is_delegate {
                    Dying::Function(object.cast())
                } else {
                    Dying::Object(object)
                };
                (runtime.services.clean_up)(runtime, dying);
            }
            let side = runtime.side_data.0.lock().remove(&(object as usize));
            side.as_ref().inspect(|_| runtime.heap.refund(SIDE_DATA_BYTES));
            (*object).clear_flag(Header::HAS_SIDE_DATA);
            let flag = side.map_or(0, |side| side.weak_flag) as *mut WeakFlag;
            if !flag.is_null() {
                // The destructor may have made the first weak reference.
                (*flag).set(true);
                WeakFlag::release(flag);
            }
        }
    }
}
