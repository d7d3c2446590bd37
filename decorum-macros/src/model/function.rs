//! The library's functions on lists, which the macros know by name.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Ident;

/// Every match on it is exhaustive, so the compiler asks for all that a new one needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Function {
    All,
    AllDifferent,
    Any,
    Cardinality,
    Circuit,
    Count,
    Cumulative,
    Element,
    Max,
    Min,
    NoOverlap,
    Regular,
    Routes,
    Sum,
    Table,
}

/// What the list that is a function's first argument holds.
#[derive(Clone, Copy)]
pub enum Items {
    Numbers,
    Terms,
    Tasks,
    /// Arguments are rewritten as those of any call. A function that the first release did not have
    /// needs this, since a program may have one of its own by that name, with other types.
    Unconverted,
}

/// A function's second argument.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Second {
    None,
    Term,
    Data,
}

impl Function {
    pub fn named(name: &Ident) -> Option<Self> {
        Some(match name.to_string().as_str() {
            "all" => Self::All,
            "all_different" => Self::AllDifferent,
            "any" => Self::Any,
            "cardinality" => Self::Cardinality,
            "circuit" => Self::Circuit,
            "count" => Self::Count,
            "cumulative" => Self::Cumulative,
            "element" => Self::Element,
            "max" => Self::Max,
            "min" => Self::Min,
            "no_overlap" => Self::NoOverlap,
            "regular" => Self::Regular,
            "routes" => Self::Routes,
            "sum" => Self::Sum,
            "table" => Self::Table,
            _ => return None,
        })
    }

    pub fn parameters(self) -> (Items, Second) {
        match self {
            Self::Max | Self::Min | Self::Sum => (Items::Numbers, Second::None),
            Self::All | Self::AllDifferent | Self::Any | Self::Count => {
                (Items::Terms, Second::None)
            }
            Self::Cardinality | Self::Regular | Self::Table => (Items::Terms, Second::Data),
            Self::Element => (Items::Terms, Second::Term),
            Self::NoOverlap => (Items::Tasks, Second::None),
            Self::Cumulative => (Items::Tasks, Second::Term),
            Self::Circuit => (Items::Unconverted, Second::None),
            Self::Routes => (Items::Unconverted, Second::Data),
        }
    }

    /// Whether it is a global constraint, and not one of the aggregates.
    pub fn is_global(self) -> bool {
        match self {
            Self::AllDifferent
            | Self::Cardinality
            | Self::Circuit
            | Self::Cumulative
            | Self::NoOverlap
            | Self::Regular
            | Self::Routes
            | Self::Table => true,
            Self::All
            | Self::Any
            | Self::Count
            | Self::Element
            | Self::Max
            | Self::Min
            | Self::Sum => false,
        }
    }

    /// Arguments that give it its types, without which a generic function cannot be named.
    pub fn sample_arguments(self, library: &Ident) -> TokenStream {
        match self {
            Self::All
            | Self::AllDifferent
            | Self::Any
            | Self::Circuit
            | Self::Count
            | Self::Max
            | Self::Min
            | Self::Sum => quote!([true]),
            Self::Cardinality => quote!([true], [(true, 0_u8..1)]),
            Self::Cumulative => quote!([(true, true, true)], true),
            Self::Element => quote!([true], true),
            Self::NoOverlap => quote!([(true, true)]),
            Self::Routes => quote!([true], [0_u8]),
            Self::Table => quote!([true], [[true]]),
            Self::Regular => quote!([true], &#library::Automaton::new(0, [(0, true, 0)], [0])),
        }
    }
}
