//! Turns a lack of memory into `MemoryError`.
//!
//! Rust ends the process when an allocation fails. So a call first sets aside address space for its
//! largest steps. If an allocation fails, that space is given back and the allocation is tried again,
//! and every watch stops its work at the next look. The space is never touched, so it takes no memory.

#![allow(unsafe_code, reason = "an allocator cannot be written without it")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::null_mut;
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::{AcqRel, Acquire};

use maxfront_core::graph::Digraph;
use maxfront_core::watch::note_shortage;
use mimalloc::MiMalloc;
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;

/// The space that is always set aside, if there is so much. It does for all small calls, and for the
/// tables and open subproblems of a search.
const STANDING: usize = 128 << 20;

/// The standing reserve, and those of the calls that run.
static RESERVES: [AtomicPtr<Head>; 64] = [const { AtomicPtr::new(null_mut()) }; 64];

/// The start of a reserve, which says how to free it.
struct Head {
    layout: Layout,
    owner: &'static dyn GlobalAlloc,
}

/// Solves spend much of their time on page faults and TLB misses with the system's allocator. mimalloc
/// reuses its pages, and asks for huge ones.
struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: each method passes its arguments on to mimalloc, and repeats only a call that did nothing.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        with_reserves(|| unsafe { MiMalloc.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        with_reserves(|| unsafe { MiMalloc.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        with_reserves(|| unsafe { MiMalloc.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { MiMalloc.dealloc(block, layout) }
    }
}

#[inline]
fn with_reserves(allocate: impl Fn() -> *mut u8) -> *mut u8 {
    let block = allocate();
    if !block.is_null() {
        return block;
    }
    note_shortage();
    RESERVES.iter().for_each(|slot| free(slot.swap(null_mut(), AcqRel)));
    allocate()
}

/// mimalloc holds on to address space, so it may have room where the system has none.
fn set_aside(bytes: usize) -> Option<*mut Head> {
    let layout = Layout::from_size_align(bytes.max(size_of::<Head>()), align_of::<Head>()).ok()?;
    [&System as &'static dyn GlobalAlloc, &MiMalloc].into_iter().find_map(|owner| {
        // SAFETY: the layout is not empty, and a block of it can hold a head.
        unsafe {
            let head = std::ptr::NonNull::new(owner.alloc(layout).cast::<Head>())?;
            head.write(Head { layout, owner });
            Some(head.as_ptr())
        }
    })
}

fn free(head: *mut Head) {
    if !head.is_null() {
        // SAFETY: it comes from `set_aside`, and is in no slot, so nobody else has it.
        unsafe {
            let Head { layout, owner } = head.read();
            owner.dealloc(head.cast(), layout);
        }
    }
}

/// Space that is set aside until this is dropped.
#[must_use]
pub struct Reserve(Option<usize>);

impl Drop for Reserve {
    fn drop(&mut self) {
        // After a shortage the slot may be another call's, which then only lacks its reserve.
        self.0.into_iter().for_each(|slot| free(RESERVES[slot].swap(null_mut(), AcqRel)));
    }
}

/// For a call that allocates up to about `bytes` between two looks at a watch.
pub fn reserve(bytes: usize) -> PyResult<Reserve> {
    let put = |head, slots: std::ops::Range<usize>| {
        let is_taken =
            |&at: &usize| RESERVES[at].compare_exchange(null_mut(), head, AcqRel, Acquire).is_ok();
        slots.into_iter().find(is_taken).or_else(|| {
            free(head);
            None
        })
    };
    let mut is_standing = !RESERVES[0].load(Acquire).is_null();
    if !is_standing && let Some(head) = set_aside(STANDING) {
        is_standing = put(head, 0..1).is_some();
    }
    if is_standing && bytes <= STANDING / 2 {
        return Ok(Reserve(None));
    }
    let head = set_aside(bytes.saturating_add(STANDING / 4)).ok_or_else(shortage)?;
    Ok(Reserve(put(head, 1..RESERVES.len())))
}

/// The most that the work on a graph allocates in one step.
pub fn for_graph(graph: Digraph) -> usize {
    128 * graph.nodes() + 24 * graph.arcs().len()
}

pub fn shortage() -> PyErr {
    PyMemoryError::new_err("there is not enough memory for this problem")
}
