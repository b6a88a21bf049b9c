//! Giving each local a place in the frame. Locals that are never alive together share one.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::fold::Folding;
use crate::ir::*;
use crate::runtime::{Function, Program, RESULT_SLOT, THIS_SLOT, value_alignment};
use crate::vm::code::{Content, Home, ListLocal};

const LARGEST_FRAME: u32 = 1 << 30;

/// The homes, and the bytes that they take. `None` if that is too many.
pub fn allocate(
    program: &mut Program,
    function: &Function,
    body: &Body,
    ownership: &Ownership,
    folding: &Folding,
) -> Option<(Vec<Home>, u32)> {
    let content = |storage: &Storage| match *storage {
        Storage::Scalar(scalar) => Content::Scalar(scalar),
        Storage::Handle(ty) => Content::Handle(program.class(ty)),
        Storage::Value(ty) => Content::Value(program.class(ty)),
        Storage::List => Content::List,
    };
    let mut homes: Vec<Home> =
        (body.locals.iter().map(content).zip(spans(body, ownership, folding)))
            .map(|(content, span)| Home { slot: u32::MAX, content, span })
            .collect();

    let hidden = [(body.result_address, RESULT_SLOT), (body.this, THIS_SLOT)];
    let hidden = hidden.into_iter().filter_map(|(local, slot)| Some((local?, slot as u32)));
    let params =
        body.params.iter().zip(&function.params).map(|(local, param)| (*local, param.slot));
    for (local, slot) in hidden.chain(params) {
        let home = &mut homes[local.index()];
        (home.slot, home.span) = (8 * slot, 0..u32::MAX);
    }

    let is_waiting =
        |index: &usize| homes[*index].slot == u32::MAX && !homes[*index].span.is_empty();
    let mut by_start: Vec<usize> = (0..homes.len()).filter(is_waiting).collect();
    let mut by_end = by_start.clone();
    by_start.sort_unstable_by_key(|index| (homes[*index].span.start, *index));
    by_end.sort_unstable_by_key(|index| (homes[*index].span.end, *index));

    let mut end = 8 * (function.slot_count - 1);
    let (mut free_words, mut free_blocks) = (Vec::new(), FxHashMap::<u32, Vec<u32>>::default());
    let mut ended = by_end.into_iter().peekable();
    for index in by_start {
        let start = homes[index].span.start;
        while let Some(dead) = ended.next_if(|dead| homes[*dead].span.end <= start) {
            match bytes_of(&homes[dead])? {
                8 => free_words.push(homes[dead].slot),
                bytes => free_blocks.entry(bytes).or_default().push(homes[dead].slot),
            }
        }
        let bytes = bytes_of(&homes[index])?;
        let free = if bytes == 8 { Some(&mut free_words) } else { free_blocks.get_mut(&bytes) };
        homes[index].slot = free.and_then(Vec::pop).unwrap_or_else(|| {
            end = end.next_multiple_of(value_alignment(bytes)) + bytes;
            end - bytes
        });
        if end > LARGEST_FRAME {
            return None;
        }
    }
    Some((homes, end))
}

fn bytes_of(home: &Home) -> Option<u32> {
    let bytes = match home.content {
        Content::Value(class) => class.value_size.max(1),
        Content::List => size_of::<ListLocal>() as u32,
        Content::Scalar(_) | Content::Handle(_) => 8,
    };
    (bytes <= LARGEST_FRAME).then(|| bytes.next_multiple_of(8))
}

fn include(span: &mut Range<u32>, other: Range<u32>) {
    if Range::is_empty(span) {
        *span = other;
    } else if !other.is_empty() {
        *span = span.start.min(other.start)..span.end.max(other.end);
    }
}

/// The positions at which each local must keep its value.
fn spans(body: &Body, ownership: &Ownership, folding: &Folding) -> Vec<Range<u32>> {
    let mut spans = vec![0..0; body.locals.len()];
    let mut set_spans = vec![0..0; ownership.sets.count()];
    let mut previous: Option<&Op> = None;
    for (index, inst) in body.code.iter().enumerate() {
        let position = folding.position(index);
        let here = position..position + 1;
        if let Op::Enter(variable) | Op::Leave(variable) = inst.op {
            include(&mut spans[body.variables[variable as usize].local.index()], here);
        } else if let Some(liveness) = ownership.at[index] {
            inst.op.locals(|local, _| include(&mut spans[local.index()], here.clone()));
            for (_, this) in body.objects_at(inst.site) {
                include(&mut spans[this.index()], here.clone());
            }
            if !folding.is_absorbed(index)
                && let Some(first) = previous.replace(&inst.op)
                && matches!(inst.op, Op::Branch { .. } | Op::Replace { .. })
            {
                // The two may be fused, and this one's operands then loaded before the first runs.
                first.locals(|local, _| include(&mut spans[local.index()], here.clone()));
            }
            include(&mut set_spans[liveness.before.0 as usize], here);
        }
    }
    for set in (1..set_spans.len()).rev() {
        let Some((local, rest)) = ownership.sets.split(Live(set as u32)) else { continue };
        let span = set_spans[set].clone();
        include(&mut spans[local.index()], span.clone());
        include(&mut set_spans[rest.0 as usize], span);
    }

    let loops = Loops::of(body);
    for (index, span) in spans.iter_mut().enumerate().filter(|(_, span)| !Range::is_empty(span)) {
        // Nothing says when the last pointer to a scalar is gone.
        if folding.usage[index].is_addressed && !body.locals[index].is_owned() {
            span.end = u32::MAX;
        }
        loops.widen(span);
    }
    spans
}

/// The stretches between backward jumps and their targets, widened so that they nest.
struct Loops {
    /// Each with the index of the one around it.
    loops: Vec<(Range<u32>, Option<usize>)>,
}

impl Loops {
    fn of(body: &Body) -> Loops {
        let labels = body.label_positions();
        let mut ranges = Vec::new();
        for (index, inst) in (0..).zip(&body.code) {
            inst.op.targets(|label| {
                if labels[label.index()] <= index {
                    ranges.push(labels[label.index()]..index + 1);
                }
            });
        }
        ranges.sort_unstable_by_key(|range: &Range<u32>| (range.start, !range.end));
        ranges.dedup_by_key(|range| range.start);
        let mut loops = Loops { loops: Vec::with_capacity(ranges.len()) };
        for range in ranges {
            let parent = loops.innermost(range.start);
            let mut outer = parent;
            while let Some((around, next)) = outer.map(|index| &mut loops.loops[index]) {
                around.end = around.end.max(range.end);
                outer = *next;
            }
            loops.loops.push((range, parent));
        }
        loops
    }

    fn outward(&self, from: Option<usize>) -> impl Iterator<Item = usize> + '_ {
        std::iter::successors(from, |index| self.loops[*index].1)
    }

    fn innermost(&self, position: u32) -> Option<usize> {
        let last = self.loops.partition_point(|(range, _)| range.start <= position).checked_sub(1);
        self.outward(last).find(|index| position < self.loops[*index].0.end)
    }

    /// Makes the span cover every loop that it enters or leaves.
    fn widen(&self, span: &mut Range<u32>) {
        for position in [span.start, span.end - 1] {
            for (range, _) in self.outward(self.innermost(position)).map(|i| &self.loops[i]) {
                if range.start <= span.start && span.end <= range.end {
                    break;
                }
                include(span, range.clone());
            }
        }
    }
}
