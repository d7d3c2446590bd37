//! What the service knows apart from its plan, and the commands that change it.

use std::collections::BTreeMap;
use std::fmt;

use anyhow::{Context, Result, bail, ensure};

/// A booking is forgotten so many hours after its end.
const MEMORY: u32 = 24;

#[derive(Clone, Debug, PartialEq)]
pub struct Room {
    pub name: String,
    pub seats: u32,
}

#[derive(Clone, Copy)]
pub struct Booking {
    pub guests: u32,
    pub from: u32,
    pub to: u32,
}

#[derive(Clone, Default)]
pub struct Ledger {
    pub now: Option<u32>,
    pub bookings: BTreeMap<String, Booking>,
    /// Each room's seats and, once it is closed, the last hour at which a booking may have begun in it.
    rooms: BTreeMap<String, (u32, Option<u32>)>,
}

impl Ledger {
    pub fn has_begun(&self, booking: &Booking) -> bool {
        self.now >= Some(booking.from)
    }

    /// The rooms that a booking may have, or none.
    pub fn places(&self, booking: &Booking) -> Vec<Option<Room>> {
        let rooms = self.rooms.iter().filter(|&(_, &(seats, closed))| {
            seats >= booking.guests && closed.is_none_or(|closed| booking.from <= closed)
        });
        rooms
            .map(|(name, &(seats, _))| Some(Room { name: name.clone(), seats }))
            .chain([None])
            .collect()
    }

    pub fn obey(&mut self, command: &str, words: &[&str]) -> Result<()> {
        match (command, words) {
            ("room", &[name, seats]) => {
                ensure!(name != "waiting", "a room cannot be called `waiting`");
                let seats = number(seats)?;
                let is_free =
                    self.rooms.get(name).is_none_or(|room| room.0 == seats && room.1.is_some());
                ensure!(is_free, "there is a room `{name}` already");
                self.rooms.insert(name.into(), (seats, None));
            }
            ("close", &[name]) => {
                let room = self.rooms.get_mut(name).filter(|room| room.1.is_none());
                room.with_context(|| format!("there is no open room `{name}`"))?.1 = self.now;
                self.rooms.retain(|other, _| other != name || self.now.is_some());
            }
            ("book", &[name, guests, from, to]) => {
                let booking =
                    Booking { guests: number(guests)?, from: number(from)?, to: number(to)? };
                ensure!(!self.bookings.contains_key(name), "there is a booking `{name}` already");
                ensure!(booking.guests > 0, "a booking needs a guest");
                ensure!(booking.from < booking.to, "a booking must end after it begins");
                ensure!(!self.has_begun(&booking), "hour {from} has begun already");
                self.bookings.insert(name.into(), booking);
            }
            ("cancel", &[name]) => {
                self.bookings
                    .remove(name)
                    .with_context(|| format!("there is no booking `{name}`"))?;
            }
            ("now", &[hour]) => {
                let now = number(hour)?;
                ensure!(self.now <= Some(now), "the clock cannot go back");
                self.now = Some(now);
                self.bookings.retain(|_, booking| now < booking.to + MEMORY);
                let first = self.bookings.values().map(|booking| booking.from).min();
                self.rooms.retain(|_, room| room.1.is_none() || first.is_some() && first <= room.1);
            }
            _ => bail!("expected one of the commands that `help` lists"),
        }
        Ok(())
    }

    /// Commands that lead from an empty ledger to this one.
    pub fn commands(&self) -> Vec<String> {
        let rooms = self.rooms.iter().map(|(name, (seats, _))| format!("room {name} {seats}"));
        let bookings = self.bookings.iter().map(|(name, Booking { guests, from, to })| {
            format!("book {name} {guests} {from} {to}")
        });
        let mut closed: Vec<_> =
            self.rooms.iter().filter_map(|(name, room)| Some((room.1?, name))).collect();
        closed.sort();
        let closed = closed
            .into_iter()
            .flat_map(|(hour, name)| [format!("now {hour}"), format!("close {name}")]);
        rooms
            .chain(bookings)
            .chain(closed)
            .chain(self.now.map(|now| format!("now {now}")))
            .collect()
    }
}

fn number(word: &str) -> Result<u32> {
    let number = word.parse().ok().filter(|&number| number <= 1_000_000_000);
    number.with_context(|| format!("expected a whole number from 0 to a billion, not `{word}`"))
}

impl fmt::Display for Room {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}
