//! A `Drive` makes no call to the allocator in its frames.

#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::time::{Duration, SystemTime};

use fogline::{Board, Display, Drive, Headless, Input, Key, Map, PositionSource, Route, Theme};

thread_local! {
    static HEAP_CALLS: Cell<usize> = const { Cell::new(0) };
}

struct Counting;

// SAFETY: every block comes from the system allocator and returns to it with the same layout.
// The counter has no destructor and no lazy set-up, so it neither allocates nor unwinds.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        HEAP_CALLS.set(HEAP_CALLS.get() + 1);
        // SAFETY: the caller's promises are those that the system allocator needs.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        HEAP_CALLS.set(HEAP_CALLS.get() + 1);
        // SAFETY: `alloc` took the block from the system allocator with this layout.
        unsafe { System.dealloc(block, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn the_frames_of_a_drive_never_allocate() {
    let board = Board::load("pi3").unwrap();
    let mut display = Headless::new(&board).unwrap();
    let mut drive = Drive::new(display.gl(), &board, &Theme::load("day").unwrap()).unwrap();
    drive.set_map(&Map::demo().unwrap()).unwrap();
    drive.set_route(Some(&Route::demo()));
    drive.set_source(PositionSource::simulation(30.0));
    drive.set_follows_sun(true);
    drive.set_wall_clock(SystemTime::UNIX_EPOCH);
    drive.set_shows_diagnostics(true);

    let mut events = 0;
    let calls_before = HEAP_CALLS.get();
    for second in 0..80 {
        if second % 10 == 9 {
            drive.handle_input(Input::Key(Key::Char('v')));
            drive.handle_input(Input::Drag([100.0; 2], [120.0; 2]));
        }
        if second >= 70 {
            drive.push_nmea(b"$GPRMC,120000,A,6010.2,N,02456.4,E,10,90,010626,,,A\r\n");
        }
        drive.update(Duration::from_secs(second));
        if drive.draw_if_changed() {
            display.present().unwrap();
        }
        events += std::iter::from_fn(|| drive.next_event()).count();
    }
    assert_eq!(HEAP_CALLS.get() - calls_before, 0);
    assert!(events > 0 && drive.receiver_status().unwrap().fixes > 0);
}
