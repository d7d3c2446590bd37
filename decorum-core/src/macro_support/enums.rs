//! Numbers an enum's variants in the order of their discriminants, which is how a derived
//! `PartialOrd` compares them.

/// The number of the variant with this discriminant.
const fn rank(discriminants: &[i128], discriminant: i128) -> usize {
    let (mut rank, mut variant) = (0, 0);
    while variant < discriminants.len() {
        rank += (discriminants[variant] < discriminant) as usize;
        variant += 1;
    }
    rank
}

/// Puts one item for each variant in the order of the variants' numbers.
pub const fn ranked<T: Copy, const N: usize>(discriminants: [i128; N], items: [T; N]) -> [T; N] {
    let (mut ranked, mut variant, mut ascending) = (items, 0, true);
    while variant + 1 < N {
        ascending &= discriminants[variant] < discriminants[variant + 1];
        variant += 1;
    }
    variant = 0;
    while !ascending && variant < N {
        ranked[rank(&discriminants, discriminants[variant])] = items[variant];
        variant += 1;
    }
    ranked
}

/// `discriminants` are in the order of the variants' numbers.
pub fn number_of(discriminants: &[i128], discriminant: i128) -> Option<i64> {
    discriminants.binary_search(&discriminant).ok()?.try_into().ok()
}

pub fn discriminant_of(discriminants: &[i128], number: i64) -> Option<i128> {
    discriminants.get(usize::try_from(number).ok()?).copied()
}
