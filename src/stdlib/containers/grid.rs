//! `grid<T>`: an array of rows.

use std::cell::Cell;

use super::array::{Array, accepts_element, out_of_bounds};
use super::buffer::{Buffer, Value, take_list_word};
use crate::engine::{Engine, Outcome};
use crate::runtime::Class;
use crate::stdlib::registrar::Registrar;
use crate::stdlib::{Raising, fail};
use crate::types::TypeFlags;

#[repr(C)]
pub struct Grid {
    /// Empty once the collector has cleared it, whatever the size says.
    pub cells: Array,
    size: Cell<[u32; 2]>,
}

impl Grid {
    fn area(&self, width: u32, height: u32) -> Raising<u32> {
        let bytes = |area: &u32| {
            area.checked_mul(self.cells.element().size).is_some_and(|bytes| bytes < u32::MAX - 16)
        };
        width.checked_mul(height).filter(bytes).map_or_else(|| fail("Too large grid size"), Ok)
    }

    fn build(class: &Class, fill: impl FnOnce(&Grid) -> Raising) -> Raising<*mut Grid> {
        // SAFETY: an object of a grid's class is a grid, which starts with its cells.
        Array::build(class, |cells| fill(unsafe { &*std::ptr::from_ref(cells).cast() }))
            .map(|grid| grid.cast())
    }

    /// With default cells, or copies of `value`.
    pub fn create(
        class: &Class,
        width: u32,
        height: u32,
        value: Option<Value>,
    ) -> Raising<*mut Grid> {
        Grid::build(class, |grid| {
            grid.size.set([width, height]);
            grid.cells.fill(grid.area(width, height)?, value)
        })
    }

    /// # Safety
    /// `list` is the buffer of a `{repeat {repeat_same T}}` list.
    pub unsafe fn from_list(class: &Class, mut list: *mut u8) -> Raising<*mut Grid> {
        // SAFETY: the caller's promise.
        Grid::build(class, |grid| unsafe {
            let height = take_list_word(&mut list);
            let width = if height == 0 { 0 } else { take_list_word(&mut list.clone()) };
            let mut cells = Buffer::with_capacity(grid.cells.element(), grid.area(width, height)?)?;
            for _ in 0..height {
                take_list_word(&mut list);
                list = cells.push_list(list, width)?;
            }
            grid.size.set([width, height]);
            grid.cells.splice(0, cells)
        })
    }

    pub fn width(&self) -> u32 {
        self.size.get()[0]
    }

    pub fn height(&self) -> u32 {
        self.size.get()[1]
    }

    pub fn index(&self, x: u32, y: u32) -> Raising<u32> {
        if x < self.width() && y < self.height() {
            Ok(y * self.width() + x)
        } else {
            out_of_bounds()
        }
    }

    pub fn at(&self, x: u32, y: u32) -> Raising<*mut u8> {
        self.cells.at(self.index(x, y)?)
    }

    /// Each cell that remains keeps its coordinates.
    pub fn resize(&self, width: u32, height: u32) -> Raising {
        let (element, area) = (self.cells.element(), self.area(width, height)?);
        let mut new = Buffer::with_capacity(element, area)?;
        new.push_defaults(area)?;
        let (old, [old_width, old_height]) =
            (self.cells.take_buffer(), self.size.replace([width, height]));
        let row_bytes = width.min(old_width) as usize * element.size as usize;
        for y in (0..height.min(old_height)).take_while(|_| old.length > 0 && area > 0) {
            // SAFETY: both blocks have so many cells in this row.
            unsafe {
                std::ptr::swap_nonoverlapping(
                    old.place(y * old_width),
                    new.place(y * width),
                    row_bytes,
                )
            };
        }
        self.cells.splice(0, new)
    }
}

pub fn register_grid(engine: &Engine) -> Outcome {
    let mut r = Registrar::new(engine);
    r.managed_type::<Grid>("grid<T>", TypeFlags::GC, Array::HOOKS)?;
    r.template_callback(accepts_element);
    r.factory("grid<T>@ f(int&in)", |class: &Class| Grid::create(class, 0, 0, None));
    r.factory("grid<T>@ f(int&in, uint, uint)", |class: &Class, width: u32, height: u32| {
        Grid::create(class, width, height, None)
    });
    r.factory(
        "grid<T>@ f(int&in, uint, uint, const T &in)",
        |class: &Class, width: u32, height: u32, value: Value| {
            Grid::create(class, width, height, Some(value))
        },
    );
    // SAFETY: the list has the declared pattern.
    r.factory(
        "grid<T>@ f(int&in type, int&in list) {repeat {repeat_same T}}",
        |class: &Class, list: *mut u8| unsafe { Grid::from_list(class, list) },
    );
    r.method("void resize(uint width, uint height)", Grid::resize);
    r.leaf = true;
    r.method("T &opIndex(uint, uint)", Grid::at);
    r.method("const T &opIndex(uint, uint) const", Grid::at);
    r.method("uint width() const", Grid::width);
    r.method("uint height() const", Grid::height);
    r.finish()
}
