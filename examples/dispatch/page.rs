//! The plans of a day as maps, side by side.

use crate::html::{self, escape, hue};
use crate::instance::{Instance, Site};
use crate::round::Round;

/// The longer side of a map, and the margin that leaves room for names.
const SIZE: f64 = 400.0;
const MARGIN: i64 = 36;
/// More names than this would hide the routes.
const MOST_NAMED: usize = 30;

/// A plan, as it stands at the time `now`.
pub struct Scene {
    pub title: String,
    pub summary: String,
    pub now: i64,
    pub rounds: Vec<Round>,
    pub missed: Vec<Site>,
}

impl Scene {
    fn visited(&self) -> impl Iterator<Item = &Site> {
        self.rounds.iter().flat_map(|round| round.legs().skip(1)).map(|(from, _)| &from.site)
    }
}

pub fn render(day: &Instance, scenes: &[Scene]) -> String {
    let sites = scenes.iter().flat_map(|scene| scene.visited().chain(&scene.missed));
    let frame = Frame::around(&day.depot, sites);
    let section = |scene: &Scene| {
        let item =
            |round: &Round| format!("<li {}>{}\n", hue(round.van), escape(&round.to_string()));
        format!(
            "<section><h2>{}</h2><p>{}</p>\n{}<ul>\n{}</ul></section>\n",
            escape(&scene.title),
            scene.summary,
            map(day, scene, &frame),
            scene.rounds.iter().map(item).collect::<String>(),
        )
    };
    let key = "A dotted leg has already begun. A red ring is a visit that is missed.";
    let main: String = scenes.iter().map(section).collect();
    html::page(&day.name, key, include_str!("page.css"), &main)
}

fn map(day: &Instance, scene: &Scene, frame: &Frame) -> String {
    let (width, height) = frame.size();
    let mut svg = format!("<svg viewBox='0 0 {width} {height}' role=img aria-label=Routes>\n");
    for round in &scene.rounds {
        svg += &format!("<g {}>", hue(round.van));
        for (from, to) in round.legs() {
            let ((x1, y1), (x2, y2)) = (frame.place(&from.site), frame.place(&to.site));
            let class = if from.end() < scene.now { " class=begun" } else { "" };
            svg += &format!("<path{class} d='M{x1} {y1}L{x2} {y2}'/>");
        }
        svg += "</g>\n";
    }
    let sites = scene.visited().map(|site| (site, "visit", 3));
    let sites = sites.chain(scene.missed.iter().map(|site| (site, "missed", 6)));
    for (site, class, radius) in sites.chain([(&day.depot, "depot", 7)]) {
        let ((x, y), name) = (frame.place(site), escape(&site.name));
        svg += &format!(
            "<circle class={class} cx={x} cy={y} r={radius}><title>{name}</title></circle>\n"
        );
        if day.visits.len() <= MOST_NAMED {
            svg += &format!("<text x={x} y={}>{name}</text>\n", y - radius - 5);
        }
    }
    svg + "</svg>\n"
}

/// The part of the plane that every map shows, with north at the top.
struct Frame {
    low: (f64, f64),
    high: (f64, f64),
}

impl Frame {
    fn around<'a>(depot: &Site, sites: impl Iterator<Item = &'a Site>) -> Self {
        sites.fold(
            Self { low: depot.at, high: depot.at },
            |Self { low, high }, &Site { at: (x, y), .. }| Self {
                low: (low.0.min(x), low.1.min(y)),
                high: (high.0.max(x), high.1.max(y)),
            },
        )
    }

    fn scale(&self, length: f64) -> i64 {
        MARGIN
            + (length * SIZE / (self.high.0 - self.low.0).max(self.high.1 - self.low.1).max(1.0))
                as i64
    }

    fn size(&self) -> (i64, i64) {
        (
            self.scale(self.high.0 - self.low.0) + MARGIN,
            self.scale(self.high.1 - self.low.1) + MARGIN,
        )
    }

    fn place(&self, site: &Site) -> (i64, i64) {
        (self.scale(site.at.0 - self.low.0), self.scale(self.high.1 - site.at.1))
    }
}
