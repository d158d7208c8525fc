//! Feeds positions to a drive, reroutes when the vehicle strays, and saves `arrived.png`.

use std::error::Error;
use std::time::Duration;

use fogline::{Board, Display, Drive, Event, Headless, Map, Route, SimulatedDrive, Theme};

fn main() -> Result<(), Box<dyn Error>> {
    let board = Board::load("pi3")?;
    let mut display = Headless::new(&board)?;
    let mut drive = Drive::new(display.gl(), &board, &Theme::load("day")?)?;
    drive.set_map(&Map::demo()?)?;

    // The driver takes the demo's roads, while the first route is a straight line. A real host
    // would push its own fixes, or give `set_source` a `PositionSource::receiver`.
    let roads = Route::demo();
    let mut driver = SimulatedDrive::new(roads.clone(), 14.0);
    drive.set_route(Some(&Route::from_points([roads.start(), roads.position_at(1200.0)])?));

    for now in (0..3600).map(Duration::from_secs) {
        drive.push_fix(driver.fix_at(now));
        drive.update(now);
        drive.draw();
        display.present()?;

        while let Some(event) = drive.next_event() {
            println!("{:>4} s  {event:?}", now.as_secs());
            match event {
                // Ask a router here, and give its answer to `Route::parse`.
                Event::LeftRoute { .. } => drive.set_route(Some(&roads)),
                Event::Arrived => return Ok(display.picture().save_png("arrived.png")?),
                _ => {}
            }
        }
    }
    Err("the vehicle never arrived".into())
}
