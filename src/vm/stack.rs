//! A context's stack, and the frames on it.
//!
//! A frame's slots follow its header, and the frame of its callee starts above them. The stack is a
//! chain of segments that never move. A call that does not fit goes on in the next segment, behind a
//! *bridge*: a frame without a function, whose one instruction steps back a segment and returns.

use std::ptr::{self, null_mut};
use std::sync::atomic::Ordering;

use super::Context;
use super::code::{Code, Phase, Record, Variant};
use super::instructions::{Finish, LeaveSegment};
use super::machine::{Form, Handler, Trap};
use crate::ir::Live;
use crate::platform::BlockAligned;
use crate::runtime::Function;

const FIRST_SEGMENT_BYTES: usize = 640;
const SECOND_SEGMENT_BYTES: usize = 4096;
const LARGEST_GROWTH: usize = 1 << 20;
/// What an idle context keeps.
const KEPT_BYTES: usize = 64 << 10;
const DEFAULT_LIMIT: usize = 64 << 20;
/// Games chose their limits for the original, which counts no frame headers, has 4-byte slots, and
/// grows to twice the limit.
const LIMIT_SCALE: usize = 16;

/// The size to which a stack may grow under a value of `asEP_MAX_STACK_SIZE`.
fn allowed_bytes(limit: usize) -> usize {
    match limit {
        0 => DEFAULT_LIMIT,
        DEFAULT_LIMIT.. => limit,
        _ => (limit * LIMIT_SCALE).clamp(FIRST_SEGMENT_BYTES, DEFAULT_LIMIT),
    }
}

/// Whether so many bytes from `start` on end in time. With 32 bits, the sum may be no address.
#[inline(always)]
pub fn fits(start: *mut u8, bytes: usize, end: usize) -> bool {
    start as usize as u64 + bytes as u64 <= end as u64
}

/// The frame of a bridge, or the one below the host's call. Its first slot takes the result.
pub const STUB_BYTES: usize = 16;
pub const HEADER_BYTES: usize = size_of::<FrameHeader>();

#[derive(Clone, Copy)]
#[repr(C)]
pub struct FrameHeader {
    _aligned: [BlockAligned; 0],
    pub function: *const Function,
    pub return_to: *const u8,
    pub caller: *mut u8,
    /// The number of frames up to this one. It is kept only while that number is limited.
    pub depth: usize,
}

impl FrameHeader {
    /// # Safety
    /// `frame` is a frame, or is about to be one.
    #[inline(always)]
    pub unsafe fn of<'stack>(frame: *mut u8) -> &'stack mut FrameHeader {
        // SAFETY: the caller's promise.
        unsafe { &mut *frame.cast::<FrameHeader>().sub(1) }
    }

    #[inline(always)]
    pub fn write_call(&mut self, function: *const Function, return_to: *const u8, caller: *mut u8) {
        (self.function, self.return_to, self.caller) = (function, return_to, caller);
    }
}

/// An instruction to return to, after what looks like the end of a call.
#[repr(C)]
pub struct Landing {
    result_slot: [u32; 2],
    handler: Handler,
}

impl Landing {
    #[inline(always)]
    pub fn address(&'static self) -> *const u8 {
        (&raw const self.handler).cast()
    }
}

pub static FINISH: Landing = Landing { result_slot: [0; 2], handler: Form::of::<Finish>().handler };
static BRIDGE: Landing =
    Landing { result_slot: [0; 2], handler: Form::of::<LeaveSegment>().handler };

#[repr(C)]
pub struct Segment {
    _aligned: [BlockAligned; 0],
    previous: *mut Segment,
    next: *mut Segment,
    /// With this header.
    bytes: usize,
    /// The bytes of the segments before it.
    below: usize,
}

impl Context {
    /// Makes the current segment this one, which may be null.
    #[inline]
    pub(super) fn use_segment(&self, segment: *mut Segment) {
        self.segment.set(segment);
        // While the depth is limited, every call takes the path that counts it.
        self.stack_end.set(if self.max_depth.get() == 0 { self.segment_end() } else { 0 });
    }

    #[inline]
    fn segment_end(&self) -> usize {
        let segment = self.segment.get();
        // SAFETY: the context owns its segments.
        unsafe { segment.as_ref() }.map_or(0, |header| segment as usize + header.bytes)
    }

    #[inline]
    pub(super) fn leave_segment(&self) {
        // SAFETY: a bridge stands only in a segment that has one before it.
        self.use_segment(unsafe { (*self.segment.get()).previous });
    }

    /// Room for `bytes`: at `top` if they fit there, or else at the start of the next segment.
    #[inline]
    pub(super) fn reserve(&self, top: *mut u8, bytes: usize) -> Result<*mut u8, Trap> {
        if fits(top, bytes, self.segment_end()) { Ok(top) } else { self.next_segment(bytes) }
    }

    #[inline(never)]
    fn next_segment(&self, bytes: usize) -> Result<*mut u8, Trap> {
        let needed = (bytes + size_of::<Segment>()).next_multiple_of(16);
        let current = self.segment.get();
        // SAFETY: the context owns its segments, and those after the current one are idle.
        unsafe {
            let link = self.link_after(current);
            if (*link).as_ref().is_none_or(|next| next.bytes < needed) {
                self.free_segments(link);
                let (below, usual) = current.as_ref().map_or((0, FIRST_SEGMENT_BYTES), |last| {
                    (
                        last.below + last.bytes,
                        (2 * last.bytes).clamp(SECOND_SEGMENT_BYTES, LARGEST_GROWTH),
                    )
                });
                let limit =
                    allowed_bytes(self.runtime().settings.max_stack_bytes.load(Ordering::Relaxed));
                let bytes = needed.max(usual).min(limit.saturating_sub(below) & !15);
                if bytes < needed {
                    return Err(Trap::StackOverflow);
                }
                let segment = self.runtime().heap.allocate(bytes).cast::<Segment>();
                if segment.is_null() {
                    return Err(Trap::OutOfMemory);
                }
                let (previous, next) = (current, null_mut());
                segment.write(Segment { _aligned: [], previous, next, bytes, below });
                self.has_large_stack.set(below + bytes > KEPT_BYTES);
                *link = segment;
            }
            self.use_segment(*link);
            Ok((*link).add(1).cast())
        }
    }

    unsafe fn link_after(&self, segment: *mut Segment) -> *mut *mut Segment {
        if segment.is_null() {
            return self.first_segment.as_ptr();
        }
        // SAFETY: the segment is the context's.
        unsafe { &raw mut (*segment).next }
    }

    /// Frees the idle segments from this link on.
    unsafe fn free_segments(&self, link: *mut *mut Segment) {
        // SAFETY: the caller's promise.
        unsafe {
            let mut segment = link.replace(null_mut());
            while !segment.is_null() {
                let Segment { next, bytes, .. } = segment.read();
                self.runtime().heap.free(segment.cast(), bytes);
                segment = next;
            }
        }
    }

    /// Frees the stack, which holds nothing.
    pub(super) fn free_stack(&self) {
        // SAFETY: all segments are idle.
        unsafe { self.free_segments(self.first_segment.as_ptr()) };
        self.has_large_stack.set(false);
        self.use_segment(null_mut());
        self.run.floor_segment.set(null_mut());
        self.run.floor.set(null_mut());
    }

    /// Where the stack is free, while the context has called out.
    #[inline]
    pub(super) fn top(&self) -> *mut u8 {
        let fp = self.run.fp.get();
        if fp.is_null() {
            return self.run.arguments_end.get().max(self.run.floor.get());
        }
        // SAFETY: it is the frame of a script function.
        let function = unsafe { &*FrameHeader::of(fp).function };
        // Room for whichever lowering it runs.
        let lowered = function.lowered.iter().filter(|code| code.exists());
        let bytes = lowered.map(|code| code.frame_bytes.load(Ordering::Relaxed)).max().unwrap_or(0);
        fp.wrapping_add(bytes.next_multiple_of(16))
    }

    /// Makes room for the code in a frame that has its header and arguments. Returns where it is then.
    ///
    /// # Safety
    /// The frame is at the top of the stack, and `function` is in its header.
    #[inline]
    pub(super) unsafe fn fit_frame(
        &self,
        frame: *mut u8,
        function: &Function,
        frame_bytes: usize,
    ) -> Result<*mut u8, Trap> {
        // SAFETY: the caller's promise; the new segment has room for the bridge and the frame.
        unsafe {
            let header = FrameHeader::of(frame);
            if self.max_depth.get() != 0 {
                let caller = self.run.fp.get();
                let below = if caller.is_null() {
                    self.run.depth_below.get()
                } else {
                    FrameHeader::of(caller).depth
                };
                header.depth = below + 1;
                if header.depth > self.max_depth.get() as usize {
                    return Err(Trap::StackOverflow);
                }
            }
            if fits(frame, frame_bytes, self.segment_end()) {
                return Ok(frame);
            }
            let start = self.next_segment(2 * HEADER_BYTES + STUB_BYTES + frame_bytes)?;
            let bridge = start.add(HEADER_BYTES);
            let moved = bridge.add(STUB_BYTES + HEADER_BYTES);
            start.cast::<FrameHeader>().write(FrameHeader { function: ptr::null(), ..*header });
            let header = FrameHeader { return_to: BRIDGE.address(), caller: bridge, ..*header };
            moved.cast::<FrameHeader>().sub(1).write(header);
            bridge.cast::<u64>().write(0);
            ptr::copy_nonoverlapping(frame, moved, 8 * (function.slot_count as usize - 1));
            Ok(moved)
        }
    }
}

/// A script function's call in progress.
#[derive(Clone, Copy)]
pub struct Frame<'stack> {
    pub function: &'stack Function,
    pub code: &'stack Code,
    pub variant: Variant,
    pub fp: *mut u8,
    /// The index of its current instruction's record.
    pub index: usize,
    pub phase: Phase,
}

impl<'stack> Frame<'stack> {
    /// `None` if `fp` is null.
    ///
    /// # Safety
    /// `fp` is null, or a frame whose code `pc` points into.
    pub unsafe fn at(pc: *const u8, fp: *mut u8, phase: Phase) -> Option<Frame<'stack>> {
        // SAFETY: the caller's promise.
        let function = (!fp.is_null()).then(|| unsafe { &*FrameHeader::of(fp).function })?;
        let (code, variant) = Code::around(function, pc)?;
        Some(Frame { function, code, variant, fp, index: code.record_index(pc), phase })
    }

    pub fn record(&self) -> &'stack Record {
        &self.code.records[self.index]
    }

    pub fn pc(&self) -> *const u8 {
        self.code.address(self.record().offset)
    }

    pub fn live(&self) -> Live {
        self.code.live(self.index, self.phase)
    }

    pub fn slot(&self, offset: u32) -> *mut u8 {
        self.fp.wrapping_add(offset as usize)
    }

    pub fn starts_segment(&self) -> bool {
        // SAFETY: it is a frame.
        unsafe { FrameHeader::of(self.fp).return_to == BRIDGE.address() }
    }

    /// `None` for the function that the host called.
    pub fn caller(&self) -> Option<Frame<'stack>> {
        // SAFETY: headers link to frames and bridges, until one returns to `FINISH`.
        unsafe {
            let own = FrameHeader::of(self.fp);
            let header = if self.starts_segment() { FrameHeader::of(own.caller) } else { own };
            if header.return_to == FINISH.address() {
                return None;
            }
            Frame::at(header.return_to.sub(1), header.caller, Phase::During)
        }
    }
}
