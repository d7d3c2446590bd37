//! What has been booked on one resource, and where there is room for more.

use crate::analysis::shop::{Resource, Shop, TOO_LATE, Use};

#[derive(Clone, Copy)]
pub struct Stay {
    pub start: i64,
    pub end: i64,
    pub number: u32,
    pub task: u32,
}

#[derive(Clone, Default)]
pub struct Timeline {
    /// On a machine, in order.
    pub stays: Vec<Stay>,
    /// On any other resource, what is free from each time on.
    profile: Vec<(i64, i64)>,
    /// The starts of the tasks that can move, in the order of booking.
    booked: Vec<i64>,
}

impl Timeline {
    pub fn new(resource: &Resource) -> Self {
        let mut timeline = Self::default();
        if let Some(capacity) = resource.capacity {
            timeline.profile.push((i64::MIN, capacity));
            resource
                .taken
                .iter()
                .for_each(|&(start, end, demand)| timeline.add(start, end, -demand));
        }
        timeline
    }

    pub fn reset(&mut self, empty: &Self) {
        self.stays.clear();
        self.booked.clear();
        self.profile.clone_from(&empty.profile);
    }

    /// The start of the task that was booked so many tasks ago. Above 1, a single late task does not count.
    #[inline]
    pub fn frontier(&self, back: usize) -> i64 {
        match self.booked.len().checked_sub(back) {
            Some(place) if back == 1 => self.booked[place],
            Some(place) => self.booked[place].min(self.booked[place + 1]),
            None => i64::MIN,
        }
    }

    /// The first time from `from` on at which there is room for a stay, or else one that is too late.
    #[inline]
    pub fn earliest(&self, shop: &Shop, stay: &Use, from: i64, work: &mut u64) -> i64 {
        match self.profile.is_empty() {
            true => self.first_gap(shop, stay, from, work),
            false => self.first_room(shop, stay, from, work),
        }
    }

    #[inline]
    fn first_gap(&self, shop: &Shop, own: &Use, from: i64, work: &mut u64) -> i64 {
        let Resource { changeovers, taken: closed, .. } = &shop.resources[own.resource as usize];
        let changeover = |first, second| changeovers.as_ref().map_or(0, |it| it.of(first, second));
        let mut place = match self.stays[..] {
            [.., before, last] if before.end <= from => {
                self.stays.len() - usize::from(last.end > from)
            }
            _ => self.stays.partition_point(|it| it.end <= from),
        };
        loop {
            let (before, after) = (self.stays.get(place.wrapping_sub(1)), self.stays.get(place));
            (place, *work) = (place + 1, *work + 1);
            let mut start = before.map_or(from, |it| it.end.max(from));
            if after.is_some_and(|it| start + own.length.least() > it.start) {
                continue;
            }
            start = before.map_or(from, |it| from.max(it.end + changeover(it.number, own.number)));
            let mut end = shop.after(start, &own.length);
            for &(shuts, opens, _) in &closed[closed.partition_point(|it| it.1 <= start)..] {
                if shuts >= end {
                    break;
                }
                start = opens.min(TOO_LATE);
                (end, *work) = (shop.after(start, &own.length), *work + 2);
            }
            if after.is_none_or(|it| end + changeover(own.number, it.number) <= it.start) {
                return start;
            }
        }
    }

    #[inline]
    fn first_room(&self, shop: &Shop, own: &Use, mut from: i64, work: &mut u64) -> i64 {
        let first = self.profile.partition_point(|it| it.0 <= from) - 1;
        let (mut end, mut is_full, mut steps) = (shop.after(from, &own.length), false, 0);
        for &(time, free) in &self.profile[first..] {
            if is_full {
                from = time.min(TOO_LATE);
                end = shop.after(from, &own.length);
            } else if time >= end {
                break;
            }
            (is_full, steps) = (free < own.demand, steps + 1);
        }
        *work += 4 + steps / 2;
        if is_full { TOO_LATE } else { from }
    }

    #[inline]
    pub fn book(&mut self, stay: Stay, demand: i64, is_fixed: bool) {
        if !is_fixed {
            self.booked.push(stay.start);
        }
        if !self.profile.is_empty() {
            self.add(stay.start, stay.end, -demand);
        } else if self.stays.last().is_none_or(|last| last.start <= stay.start) {
            self.stays.push(stay);
        } else {
            self.stays.insert(self.stays.partition_point(|it| it.start <= stay.start), stay);
        }
    }

    /// Takes back the last booking.
    #[inline]
    pub fn cancel(&mut self, stay: Stay, demand: i64, is_fixed: bool) {
        if !is_fixed {
            self.booked.pop();
        }
        if !self.profile.is_empty() {
            self.add(stay.start, stay.end, demand);
        } else if self.stays.pop_if(|last| last.task == stay.task).is_none() {
            self.stays.remove(self.stays.partition_point(|it| it.start <= stay.start) - 1);
        }
    }

    /// No two steps in a row are left the same.
    fn add(&mut self, start: i64, end: i64, change: i64) {
        let profile = &mut self.profile;
        let mut first = profile.partition_point(|it| it.0 <= start) - 1;
        if profile[first].0 < start {
            first += 1;
            profile.insert(first, (start, profile[first - 1].1));
        }
        let mut after = first;
        while profile.get(after).is_some_and(|it| it.0 < end) {
            profile[after].1 += change;
            after += 1;
        }
        match profile.get(after) {
            Some(&(time, free)) if time == end && free == profile[after - 1].1 => {
                _ = profile.remove(after)
            }
            Some(&(time, _)) if time == end => {}
            _ => profile.insert(after, (end, profile[after - 1].1 - change)),
        }
        if first > 0 && profile[first - 1].1 == profile[first].1 {
            profile.remove(first);
        }
    }
}
