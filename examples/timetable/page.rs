//! The timetable and its reasons as one HTML page that needs no other file.

use crate::instance::Instance;
use crate::model::Lecture;
use crate::run::{Loss, Reason};
use crate::text::counted;

const STYLE: &str = include_str!("page.css");
/// How many reasons are shown before any click.
const UNFOLDED: usize = 2;

pub fn render(week: &Instance, lectures: &[Lecture], losses: &[Loss], total: &str) -> String {
    let name = escape(&week.name);
    let days: String =
        (0..week.days).map(|day| format!("<th scope=col>{}", week.day_name(day))).collect();
    let rows: String =
        (0..week.periods_per_day).map(|period| row(week, lectures, period)).collect();
    let reasons: String = match losses {
        [] => "<p>Nothing.</p>".to_owned(),
        _ => {
            losses.iter().enumerate().map(|(place, loss)| reason(loss, place < UNFOLDED)).collect()
        }
    };
    format!(
        "<!doctype html>\n<html lang=en>\n<meta charset=utf-8>\n\
         <meta name=viewport content='width=device-width, initial-scale=1'>\n\
         <title>{name}</title>\n<style>\n{STYLE}</style>\n\
         <header><h1>{name}</h1><p>{}, {total}</p></header>\n<main>\n\
         <section class=week><table>\n<tr><td>{days}\n{rows}</table></section>\n\
         <section class=reasons><h2>What was given up, and why</h2>\n{reasons}</section>\n</main>\n",
        counted(lectures.len(), "lecture"),
    )
}

/// One period of the day, across the week.
fn row(week: &Instance, lectures: &[Lecture], period: usize) -> String {
    let mut row = format!("<tr><th scope=row>{}", period + 1);
    for day in 0..week.days {
        row += "<td>";
        for lecture in lectures.iter().filter(|at| at.period == week.periods_of(day).start + period)
        {
            // Steps of the golden angle keep neighbouring courses apart in colour.
            let hue = lecture.course * 137 % 360;
            let course = escape(&week.courses[lecture.course].name);
            let room = escape(&week.rooms[lecture.room].name);
            row += &format!("<div style='--hue:{hue}'>{course} <small>{room}</small></div>");
        }
    }
    row + "\n"
}

fn reason(Loss { wish, reason }: &Loss, open: bool) -> String {
    let body = match reason {
        Reason::NotSought => "<p>Reasons are sought for the gravest only.</p>".to_owned(),
        Reason::NotProved => "<p>Not proved necessary.</p>".to_owned(),
        Reason::NotFoundInTime => "<p>No reason was found in time.</p>".to_owned(),
        Reason::RuledOut(by) if by.members().is_empty() => "<p>It can never hold.</p>".to_owned(),
        Reason::RuledOut(by) => {
            let items: String = by
                .members()
                .iter()
                .map(|member| format!("<li>{}", escape(member.name().unwrap_or_default())))
                .collect();
            let caveat = if by.is_minimal() { "" } else { " (some may be spare)" };
            format!("<p>It cannot hold together with{caveat}:</p><ul>{items}</ul>")
        }
    };
    format!(
        "<details{}><summary>{} <small>costs {}</small></summary>{body}</details>\n",
        if open { " open" } else { "" },
        escape(wish.name().unwrap_or_default()),
        wish.weight(),
    )
}

/// Enough for text between tags. No name goes into an attribute.
fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
