//! A list whose clones share all that they have not changed.

use std::ops::Index;
use std::sync::Arc;

const PAGE: usize = 512;

/// Solutions and explanations hold snapshots of lists that have an item for each variable. Writing
/// to a list that a snapshot shares copies one page and the table of pages, not every item.
#[derive(Clone, Debug)]
pub(crate) struct Paged<T>(Arc<Vec<Arc<Vec<T>>>>);

impl<T> Default for Paged<T> {
    fn default() -> Self {
        Self(Arc::default())
    }
}

impl<T> Paged<T> {
    pub fn len(&self) -> usize {
        self.0.last().map_or(0, |last| (self.0.len() - 1) * PAGE + last.len())
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<&T> {
        self.0.get(index / PAGE)?.get(index % PAGE)
    }

    pub fn iter(&self) -> impl Iterator<Item = &T> {
        self.0.iter().flat_map(|page| page.iter())
    }
}

impl<T: Clone> Paged<T> {
    /// Replaces an item, or adds one if `index` is the length.
    pub fn set(&mut self, index: usize, item: T) {
        if index == self.len() {
            return self.push(item);
        }
        Arc::make_mut(&mut Arc::make_mut(&mut self.0)[index / PAGE])[index % PAGE] = item;
    }

    pub fn push(&mut self, item: T) {
        let pages = Arc::make_mut(&mut self.0);
        match pages.last_mut() {
            Some(page) if page.len() < PAGE => Arc::make_mut(page).push(item),
            _ => pages.push(Arc::new(vec![item])),
        }
    }
}

impl<T> Index<usize> for Paged<T> {
    type Output = T;

    #[inline]
    fn index(&self, index: usize) -> &T {
        &self.0[index / PAGE][index % PAGE]
    }
}

impl<T: Clone> FromIterator<T> for Paged<T> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut paged = Self::default();
        items.into_iter().for_each(|item| paged.push(item));
        paged
    }
}
