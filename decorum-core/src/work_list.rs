//! A list of indices that holds each at most once.

#[derive(Clone, Debug, Default)]
pub(crate) struct WorkList {
    items: Vec<u32>,
    listed: Vec<bool>,
}

impl WorkList {
    /// Adds an index, and says whether it is new.
    #[inline]
    pub fn insert(&mut self, index: usize) -> bool {
        if index >= self.listed.len() {
            self.listed.resize(index + 1, false);
        }
        let new = !std::mem::replace(&mut self.listed[index], true);
        if new {
            self.items.push(index as u32);
        }
        new
    }

    #[inline]
    pub fn contains(&self, index: usize) -> bool {
        self.listed.get(index) == Some(&true)
    }

    /// Takes out the index that came last.
    #[inline]
    pub fn pop(&mut self) -> Option<usize> {
        let index = self.items.pop()? as usize;
        self.listed[index] = false;
        Some(index)
    }

    /// The index at a place in the order that they came.
    #[inline]
    pub fn get(&self, place: usize) -> u32 {
        self.items[place]
    }

    pub fn len(&self) -> usize {
        self.items.len()
    }

    /// The indices in the order that they came.
    pub fn iter(&self) -> impl Iterator<Item = usize> + '_ {
        self.items.iter().map(|&index| index as usize)
    }

    pub fn clear(&mut self) {
        while self.pop().is_some() {}
        self.items.shrink_to(1 << 16);
    }
}
