//! What `cst.txt` asks of a plan that keeps every wish.

use std::collections::BTreeSet;

use anyhow::Result;

use crate::text::Text;

/// Words that show that a file states an objective, that it wants less of something, and of what.
/// One public file has `mimimal`.
const ASKING: [&str; 7] = ["objective", "minim", "maximi", "find", "few", "lowest", "smallest"];
const LESS: [&str; 6] = ["minim", "mimim", "few", "least", "smallest", "lowest"];
const LARGEST: [&str; 5] = ["largest", "highest", "greatest", "maximum", "maximal"];

#[derive(Clone, Copy)]
pub enum Aim {
    FewestFrequencies,
    LowestLargestFrequency,
    NarrowestSpan,
}

impl Aim {
    /// The file says it in prose, and no two authors alike. An objective that is not understood is
    /// an error, so that none is dropped.
    pub fn read(text: &Text) -> Result<Option<Self>> {
        let says = |prose: &str, words: &[&str]| words.iter().any(|word| prose.contains(word));
        // What comes before such a word is a title, or a count of the constraints.
        let mut lines = text.lines().skip_while(|line| !says(&line.text.to_lowercase(), &ASKING));
        let Some(line) = lines.next() else { return Ok(None) };
        let words = [line].into_iter().chain(lines).flat_map(|line| line.text.split_whitespace());
        let prose = words.collect::<Vec<_>>().join(" ").to_lowercase();
        let sentences = prose.split('.').filter(|it| says(it, &["frequenc", "value", "span"]));
        let asked = sentences.filter(|it| says(it, &LESS)).collect::<Vec<_>>().join(".");
        match (says(&asked, &["number of", "few"]), says(&asked, &LARGEST), asked.contains("span"))
        {
            (true, false, false) => Ok(Some(Self::FewestFrequencies)),
            (false, true, false) => Ok(Some(Self::LowestLargestFrequency)),
            // Its definition may mention the largest frequency.
            (false, _, true) => Ok(Some(Self::NarrowestSpan)),
            _ if asked.is_empty() && says(&prose, &["violat", "cost"]) => Ok(None),
            _ => Err(line.error(
                "the objective is not understood; write `minimise the number of frequencies`, \
                 `minimise the largest frequency`, `minimise the frequency span` or \
                 `minimise the cost of violations`",
            )),
        }
    }

    pub fn measure(self, frequencies: &[u32]) -> i64 {
        let used = BTreeSet::from_iter(frequencies);
        match self {
            Self::FewestFrequencies => used.len() as i64,
            Self::LowestLargestFrequency => used.last().map_or(0, |&&largest| largest.into()),
            Self::NarrowestSpan => {
                used.last().zip(used.first()).map_or(0, |(&a, &b)| (a - b).into())
            }
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::FewestFrequencies => "the number of frequencies",
            Self::LowestLargestFrequency => "the largest frequency",
            Self::NarrowestSpan => "the span from the lowest frequency to the largest",
        }
    }
}
