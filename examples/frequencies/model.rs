//! A frequency for each radio link, far enough from those that it would interfere with.

use std::collections::BTreeSet;

use decorum::Error;
use decorum::prelude::*;

use crate::aim::Aim;
use crate::instance::{Instance, LEVELS, Weights};

/// The level of the aim, below every wish.
const AIM: u32 = LEVELS as u32 + 1;

/// Returns the frequency of each link. Without `weights`, each wish counts 1 on its own level;
/// with them, all stand on level 1.
pub fn assign(
    solver: &mut Solver,
    network: &Instance,
    weights: Option<&Weights>,
) -> Result<Vec<Var<u32>>, Error> {
    let links = &network.links;
    model! { solver =>
        var frequency[link in links] in &link.band;

        for (link, f) in links.iter().zip(&frequency) {
            if let Some((present, level)) = link.present {
                let name = format!("link {} stays on {present}", link.id);
                let (rank, weight) = weights.map_or((level, 1), |weights| (1, weights.present[level]));
                if level == 0 {
                    #[name("{name}")]
                    f == present;
                } else if weight > 0 {
                    #[pref(rank, weight = weight)]
                    #[name("{name}")]
                    f == present;
                }
            }
        }
        for gap in &network.gaps {
            let [a, b] = gap.links;
            let distance = frequency[a].abs_diff(frequency[b]);
            let (apart, how) = match gap.exact {
                true => (distance == gap.distance, "exactly"),
                false => (distance > gap.distance, "over"),
            };
            let name = format!("links {} and {} are {how} {} apart", links[a].id, links[b].id, gap.distance);
            let (rank, weight) = weights.map_or((gap.level, 1), |weights| (1, weights.gap[gap.level]));
            if gap.level == 0 {
                #[name("{name}")]
                apart;
            } else if weight > 0 {
                #[pref(rank, weight = weight)]
                #[name("{name}")]
                apart;
            }
        }
    }
    Ok(frequency)
}

/// Adds the objective for `aim`.
pub fn pursue(
    solver: &mut Solver,
    network: &Instance,
    frequency: &[Var<u32>],
    aim: Aim,
) -> Result<(), Error> {
    model! { solver =>
        match aim {
            Aim::FewestFrequencies => {
                let spectrum: BTreeSet<_> = network.links.iter().flat_map(|link| &link.band).collect();
                for value in spectrum {
                    // A flag of its own lets the search give up a frequency for all links at once.
                    var is_open: bool;
                    for f in frequency {
                        is_open || f != value;
                    }
                    #[pref(AIM)] minimize(is_open);
                }
            }
            Aim::LowestLargestFrequency => {
                #[pref(AIM)] minimize(max(frequency));
            }
            Aim::NarrowestSpan => {
                #[pref(AIM)] minimize(max(frequency) - min(frequency));
            }
        }
    }
    Ok(())
}
