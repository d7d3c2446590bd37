//! `items[index]`. Only the item that is selected has an edge to the node.

use std::any::Any;
use std::sync::Arc;

use super::{Invariant, Operands, Rng};
use crate::invariants::{Edge, Graph, Source};
use crate::model::{Operand, Shared};

#[derive(Clone)]
pub enum Items {
    Own(Box<[Source]>),
    Shared(Arc<Shared>),
}

/// Its operands are the index and the selected item.
#[derive(Clone)]
pub struct Element {
    pub items: Items,
}

impl Element {
    pub const INDEX: u32 = 0;
    pub const ITEM: u32 = 1;

    /// The source of an item, or else its constant.
    fn item(&self, index: i64) -> Result<Source, i64> {
        let place = |len: usize| index.clamp(0, len as i64 - 1) as usize;
        match &self.items {
            Items::Own(items) => Ok(items[place(items.len())]),
            Items::Shared(list) => match list.items()[place(list.items().len())] {
                Operand::Const(value) => Err(value),
                Operand::Var(var) | Operand::Node(var) => Ok(Source::Var(var)),
            },
        }
    }

    /// All that it may come to read.
    pub fn sources(&self) -> impl Iterator<Item = Source> {
        let (own, shared) = match &self.items {
            Items::Own(items) => (&items[..], &[][..]),
            Items::Shared(list) => (&[][..], &list.variables[..]),
        };
        own.iter().copied().chain(shared.iter().map(|&var| Source::Var(var)))
    }
}

impl Invariant for Element {
    fn is_stateless(&self) -> bool {
        true
    }

    fn price(&self, operands: Operands, _: &mut u64) -> i64 {
        operands.get(Self::ITEM as usize)
    }

    fn blame(&self, _: &[i64], shift: i64, random: &mut Rng, _: &mut u64) -> Option<(usize, i64)> {
        Some(if random.bool() { (Self::INDEX as usize, 0) } else { (Self::ITEM as usize, shift) })
    }

    fn slope(&self, _: Operands, operand: usize, _: i64) -> i64 {
        (operand == Self::ITEM as usize).into()
    }
}

impl Graph {
    /// If a node is an `element`, moves its edge to the item that its index selects, and gives that item's value.
    #[inline]
    pub(in crate::invariants) fn select(&mut self, node: u32) -> Option<i64> {
        let number = self.node(node).operator as usize;
        let operator = &mut self.state.operators[number];
        if !operator.is_element {
            return None;
        }
        let index = operator.operands().get(Element::INDEX as usize);
        let element: &Element = (&*operator.invariant as &dyn Any).downcast_ref()?;
        let item = element.item(index);
        let old = std::mem::replace(&mut operator.selected, item.ok());
        if old != item.ok() {
            old.into_iter().for_each(|old| self.disconnect(old, node, Some(Element::ITEM)));
            item.into_iter().for_each(|it| {
                self.connect(it, Edge { node, operand: Element::ITEM, coefficient: 1 })
            });
        }
        Some(item.map_or_else(|constant| constant, |source| self.read(source)))
    }
}
