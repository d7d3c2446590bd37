//! Has one solver follow the ledger for as long as the service runs. Each booking is a variable.

use std::collections::BTreeMap;

use anyhow::Result;
use decorum::{Choice, prelude::*};

use crate::ledger::{Booking, Ledger, Room};

/// The levels: guests without a room, bookings that move, and empty seats.
pub const WAITING: u32 = 1;
pub const MOVES: u32 = 2;
pub const EMPTY_SEATS: u32 = 3;

#[derive(Clone)]
pub struct Entry {
    pub room: Choice<Option<Room>>,
    pub has_room: ConstraintId,
    empty_seats: ConstraintId,
    is_pinned: bool,
}

#[derive(Clone, Default)]
pub struct Desk {
    pub entries: BTreeMap<String, Entry>,
}

pub fn place(room: &Option<Room>) -> String {
    room.as_ref().map_or("waiting".into(), Room::to_string)
}

/// A function of the rooms, so it is stated again when there is a new one.
fn empty_seats(room: &Choice<Option<Room>>, guests: u32) -> Constraint {
    Constraint::minimize(room.map(|room| room.map_or(0, |room| room.seats - guests)))
}

impl Desk {
    /// Removes, changes and adds variables, until they are the ledger's bookings.
    pub fn follow(&mut self, solver: &mut Solver, ledger: &Ledger) -> Result<()> {
        let gone: Vec<_> =
            self.entries.keys().filter(|it| !ledger.bookings.contains_key(*it)).cloned().collect();
        for entry in gone.iter().filter_map(|name| self.entries.remove(name)) {
            solver.remove_variable_with_constraints(&entry.room)?;
        }
        for (name, booking) in &ledger.bookings {
            let Some(entry) = self.entries.get_mut(name) else {
                self.add(solver, ledger, name, booking)?;
                continue;
            };
            let outgrown = solver.set_choices(&mut entry.room, ledger.places(booking), place)?;
            if outgrown.contains(&entry.empty_seats) {
                solver.replace(entry.empty_seats, empty_seats(&entry.room, booking.guests))?;
            }
        }
        Ok(())
    }

    fn add(
        &mut self,
        solver: &mut Solver,
        ledger: &Ledger,
        name: &str,
        booking: &Booking,
    ) -> Result<()> {
        let room = solver.choice(name.to_owned(), ledger.places(booking), place)?;
        model! { solver =>
            for (other, entry) in &self.entries {
                let Booking { from, to, .. } = ledger.bookings[other];
                if from < booking.to && booking.from < to {
                    #[name("{name} and {other} overlap")]
                    room == None || room != entry.room;
                }
            }
            #[pref(WAITING, weight = booking.guests)]
            #[name("{name} has a room")]
            has_room: room != None;
        }
        let empty_seats = solver.add(empty_seats(&room, booking.guests).pref(EMPTY_SEATS))?;
        self.entries.insert(name.into(), Entry { room, has_room, empty_seats, is_pinned: false });
        Ok(())
    }

    /// Pins the bookings that have begun where `plan` has them, and asks the others to stay.
    pub fn hold(&mut self, solver: &mut Solver, ledger: &Ledger, plan: &Solution) -> Result<()> {
        for (name, entry) in &mut self.entries {
            if !entry.is_pinned
                && ledger.has_begun(&ledger.bookings[name])
                && plan.get(&entry.room).is_some()
            {
                solver.pin(plan, [&entry.room])?;
                entry.is_pinned = true;
            }
        }
        solver.stay_near(MOVES, plan)?;
        Ok(())
    }
}
