//! `items[index]`, where the index depends on variables.

use crate::model::{Constants, Formula, Op, Seen, Tree};

impl Tree {
    /// `items[index]`. An item that does not fit `i64` is no mistake if the index cannot point to it.
    pub fn element(mut items: Box<[Self]>, index: Self) -> Self {
        let (is_flawed, mut seen) = (|item: &Self| matches!(item, Self::Flawed(_)), Seen::new());
        if let Some(sound) =
            items.iter().find(|it| !is_flawed(it)).filter(|_| items.iter().any(is_flawed)).cloned()
        {
            let range;
            (range, seen) = Formula::range_of(&index);
            let is_spare = |(at, item): &(i64, &mut Self)| is_flawed(item) && !range.contains(*at);
            (0..).zip(&mut items).filter(is_spare).for_each(|(_, item)| *item = sound.clone());
        }
        Self::pick(items, index).noted(seen, false)
    }

    /// The same, whatever the index can point to.
    pub fn pick(items: Box<[Self]>, index: Self) -> Self {
        match items.iter().map(Self::as_constant).collect::<Option<Vec<_>>>() {
            Some(values) if !values.is_empty() => Op::Lookup(Constants::of(values), index).into(),
            _ => Op::Element(items, index).into(),
        }
    }
}
