//! The plans as Gantt charts, one below the other.

use std::ops::Range;

use crate::html::{self, escape, hue};
use crate::instance::{DAY, Instance};
use crate::scene::{Delay, Scene};

/// The width of the time axis and of the machines' names, and the height of a machine's row.
const WIDTH: f64 = 1000.0;
const NAMES: f64 = 110.0;
const ROW: usize = 24;

pub fn render(instance: &Instance, scenes: &[Scene]) -> String {
    let bars = || scenes.iter().flat_map(|scene| scene.bars.iter().flatten());
    let first = bars().map(|bar| bar.period.start).min().unwrap_or(0);
    let axis = first..bars().map(|bar| bar.period.end).fold(first + 1, i64::max);
    let section = |scene: &Scene| {
        let item = |Delay { order, headline, reasons }: &Delay| {
            let reasons =
                String::from_iter(reasons.iter().map(|it| format!("<li>{}\n", escape(it))));
            format!(
                "<details {} open><summary>{}</summary><ol>\n{reasons}</ol></details>\n",
                hue(*order),
                escape(headline)
            )
        };
        let (chart, delays) =
            (chart(instance, scene, &axis), String::from_iter(scene.delays.iter().map(item)));
        format!(
            "<section><h2>{}</h2><p>{}</p>\n{chart}{delays}</section>\n",
            escape(&scene.title),
            scene.summary
        )
    };
    let key = "Each order has a colour. A red edge is a step that ends after its order is due. Grey is closed, and pink broken down.";
    html::page(
        &instance.name,
        key,
        include_str!("page.css"),
        &String::from_iter(scenes.iter().map(section)),
    )
}

fn chart(instance: &Instance, scene: &Scene, axis: &Range<i64>) -> String {
    let x = |time: i64| {
        NAMES
            + WIDTH * (time.clamp(axis.start, axis.end) - axis.start) as f64
                / (axis.end - axis.start) as f64
    };
    let height = ROW * (instance.machines.len() + 1);
    let mut svg = format!(
        "<svg viewBox='0 0 {} {height}' role=img aria-label='Gantt chart'>\n",
        NAMES + WIDTH + 2.0
    );
    for (row, machine) in instance.machines.iter().enumerate() {
        let place = |period: &Range<i64>| {
            format!(
                "x={:.1} y={} width={:.1} height={}",
                x(period.start),
                ROW * (row + 1),
                x(period.end) - x(period.start),
                ROW - 4
            )
        };
        svg += &format!("<text x=0 y={}>{}</text>\n", ROW * (row + 2) - 9, escape(&machine.name));
        let nights = machine.nights(axis.end).map(|it| (it, "closed"));
        for (period, class) in nights
            .chain([(scene.repairs[row].clone(), "broken")])
            .filter(|it| x(it.0.start) < x(it.0.end))
        {
            svg += &format!("<rect class={class} {} />\n", place(&period));
        }
        for bar in &scene.bars[row] {
            let (class, [from, to]) = (
                if bar.is_late { "'step late'" } else { "step" },
                [bar.period.start, bar.period.end].map(|it| instance.show(it)),
            );
            let title = format!("<title>{}, from {from} to {to}</title>", escape(&bar.name));
            svg += &format!(
                "<rect class={class} {} {}>{title}</rect>\n",
                hue(bar.order),
                place(&bar.period)
            );
        }
    }
    let unit = if !instance.has_clock {
        1
    } else if axis.end - axis.start > 8 * DAY {
        DAY
    } else {
        6 * 60
    };
    let step = ((axis.end - axis.start) / 8 / unit + 1) * unit;
    for time in (0..)
        .map(|it| it * step)
        .skip_while(|&it| it < axis.start)
        .take_while(|&it| x(it) < NAMES + WIDTH - 70.0)
    {
        svg += &format!(
            "<path d='M{0:.1} 6V{height}'/><text x={1:.1} y=16>{2}</text>\n",
            x(time),
            x(time) + 3.0,
            instance.show(time)
        );
    }
    if scene.now > axis.start {
        svg += &format!("<path class=now d='M{:.1} {ROW}V{height}'/>\n", x(scene.now));
    }
    svg + "</svg>\n"
}
