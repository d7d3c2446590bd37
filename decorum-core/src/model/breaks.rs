//! Closed times, over which work pauses.

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Breaks(pub Box<[Break]>);

/// They are in order and apart, and together shorter than 2^63.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Break {
    pub from: i64,
    pub to: i64,
    /// The closed time before it.
    earlier: i64,
}

impl Break {
    /// Its time on a clock that stands still in each break.
    pub fn open_time(&self) -> i128 {
        i128::from(self.from) - i128::from(self.earlier)
    }

    fn closed_before(&self, time: i128) -> i128 {
        i128::from(self.earlier) + time.min(self.to.into()) - i128::from(self.from)
    }
}

impl Breaks {
    pub fn new(periods: impl Iterator<Item = (i64, i64)>) -> Self {
        let mut closed = 0;
        let count = |(from, to)| {
            closed += to - from;
            Break { from, to, earlier: closed - (to - from) }
        };
        Self(periods.map(count).collect())
    }

    /// The last that passes a test, which all before it pass too.
    fn last(&self, test: impl Fn(&Break) -> bool) -> Option<&Break> {
        self.0[..self.0.partition_point(test)].last()
    }

    pub fn closed_before(&self, time: i128) -> i128 {
        self.last(|it| i128::from(it.from) < time).map_or(0, |it| it.closed_before(time))
    }

    /// The first open time from this one on.
    pub fn opening(&self, time: i64) -> i64 {
        self.last(|it| it.from <= time).map_or(time, |it| it.to.max(time))
    }

    /// When some work is done.
    pub fn end(&self, start: i128, work: i128) -> i128 {
        let done = start - self.closed_before(start) + work;
        let passed = self.last(|it| it.open_time() < done);
        if work <= 0 { start } else { done + passed.map_or(0, |it| it.closed_before(i128::MAX)) }
    }

    pub fn length(&self, start: i64, work: i64) -> i64 {
        (self.end(start.into(), work.into()) - i128::from(start)) as i64
    }
}
