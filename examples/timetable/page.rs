//! The timetable and its reasons as one HTML page that needs no other file.

use decorum::Relaxation;

use crate::html::{self, escape};
use crate::instance::Instance;
use crate::model::Lecture;
use crate::text::counted;

/// How many reasons are shown before any click.
const UNFOLDED: usize = 2;

pub fn render(week: &Instance, lectures: &[Lecture], losses: &[Relaxation], total: &str) -> String {
    let days: String = (0..week.days).map(|day| table(week, lectures, day)).collect();
    let reasons: String = match losses {
        [] => "<p>Nothing.</p>".to_owned(),
        _ => {
            losses.iter().enumerate().map(|(place, loss)| reason(loss, place < UNFOLDED)).collect()
        }
    };
    let main = format!(
        "<section class=week style='--days:{};--rows:{}'>\n{days}</section>\n\
         <section class=reasons><h2>What was given up, and why</h2>\n{reasons}</section>\n",
        week.days,
        week.periods_per_day + 1,
    );
    let subtitle = format!("{}, {total}", counted(lectures.len(), "lecture"));
    html::page(&week.name, &subtitle, include_str!("page.css"), &main)
}

/// Each day is a table of its own, so that the days can wrap on a narrow screen.
fn table(week: &Instance, lectures: &[Lecture], day: usize) -> String {
    let mut table = format!("<table><caption>{}</caption>\n", week.day_name(day));
    for (period, within) in week.periods_of(day).zip(1..) {
        table += &format!("<tr><th scope=row>{within}<td>");
        for lecture in lectures.iter().filter(|lecture| lecture.period == period) {
            let course = escape(&week.courses[lecture.course].name);
            let room = escape(&week.rooms[lecture.room].name);
            table +=
                &format!("<div {}>{course} <small>{room}</small></div>", html::hue(lecture.course));
        }
        table += "\n";
    }
    table + "</table>\n"
}

fn reason(loss: &Relaxation, open: bool) -> String {
    let wish = &loss.preference;
    let body = match loss.explanation.as_ref().or(loss.local.as_ref()) {
        None => "<p>Nothing stands in its way: a better plan keeps it.</p>".to_owned(),
        Some(by) if by.members().is_empty() && by.is_local() => {
            "<p>No reason was found in time.</p>".to_owned()
        }
        Some(by) if by.members().is_empty() => "<p>It can never hold.</p>".to_owned(),
        Some(by) => {
            // The lectures of a course have rules that read the same.
            let mut names =
                Vec::from_iter(by.members().iter().map(|it| it.name().unwrap_or_default()));
            names.dedup();
            let items: String = names.iter().map(|name| format!("<li>{}", escape(name))).collect();
            let start = if by.is_local() { "With the rest of the week as it is, it" } else { "It" };
            let caveat = if by.is_minimal() { "" } else { " (some may be spare)" };
            format!("<p>{start} cannot hold together with{caveat}:</p><ul>{items}</ul>")
        }
    };
    format!(
        "<details{}><summary>{} <small>costs {}</small></summary>{body}</details>\n",
        if open { " open" } else { "" },
        escape(wish.name().unwrap_or_default()),
        wish.weight(),
    )
}
