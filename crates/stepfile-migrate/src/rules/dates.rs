//! Dates, times and durations, which IFC2X3 has as instances and numbers, and later releases as ISO 8601 text.

use crate::draft::Draft;
use crate::plan::{Mapping, admits, type_name};
use crate::report::ChangeKind::{Lost, Restated, Supplied};
use jiff::fmt::temporal::Pieces;
use stepfile_ifc::express::{Attribute, Type};
use stepfile_ifc::{Id, Value};

const AS_TEXT: &str = "becomes ISO 8601 text";

/// Each instance with an attribute that is text in one of the two releases and not in the other.
fn attributes_to_convert<'m>(draft: &Draft<'m>) -> Vec<(Id, Attribute<'m>, Attribute<'m>)> {
    let is_text =
        |attribute: Attribute<'_>| matches!(type_name(attribute.ty()), "IfcDate" | "IfcDateTime" | "IfcDuration");
    let mut found = Vec::new();
    for plan in draft.plans.iter().flatten() {
        for (old, new) in plan.attribute_pairs().filter(|&(old, new)| is_text(old) != is_text(new)) {
            let ids = draft.all_where(|other| other.source == plan.source).into_iter();
            found.extend(ids.filter(|&id| draft.has(id, old.name())).map(|id| (id, old, new)));
        }
    }
    found
}

/// The seconds in the project's unit of time, which is the second unless it names another. If that cannot be read,
/// durations are left for `fit` to report as lost.
fn time_unit(draft: &Draft<'_>) -> Option<f64> {
    let assignment = draft.model.project().and_then(|project| draft.target(project.id(), "UnitsInContext"));
    let mut units = assignment.into_iter().flat_map(|assignment| draft.targets(assignment, "Units"));
    if !units.any(|unit| draft.says(unit, "UnitType", "TIMEUNIT")) {
        return Some(1.0);
    }
    draft.model.unit("IfcTimeMeasure").ok().map(|unit| unit.factor())
}

fn duration_text(seconds: f64) -> String {
    format!("{}PT{}S", if seconds < 0.0 { "-" } else { "" }, seconds.abs())
}

/// Years and months have no fixed number of seconds.
fn duration_seconds(text: &str) -> Option<f64> {
    let span: jiff::Span = text.parse().ok()?;
    span.total(jiff::SpanTotal::from(jiff::Unit::Second).days_are_24_hours()).ok()
}

fn date_text(draft: &Draft<'_>, date: Id) -> Option<String> {
    let [year, month, day] =
        ["YearComponent", "MonthComponent", "DayComponent"].map(|name| draft.get(date, name).as_integer());
    Some(format!("{:04}-{:02}-{:02}", year?, month?, day?))
}

fn time_text(draft: &mut Draft<'_>, time: Id) -> Option<String> {
    let [minute, second, saving] = ["MinuteComponent", "SecondComponent", "DaylightSavingOffset"]
        .map(|name| draft.number(time, name).unwrap_or(0.0));
    let padding = if second < 10.0 { "0" } else { "" };
    let text = format!("{:02}:{minute:02}:{padding}{second}", draft.number(time, "HourComponent")?);
    let Some(zone) = draft.target(time, "Zone") else {
        if saving != 0.0 {
            draft.note(Lost, time, "DaylightSavingOffset", "cannot be written without a zone");
        }
        return Some(text);
    };
    let minutes = draft.number(zone, "HourOffset")? * 60.0 + draft.number(zone, "MinuteOffset").unwrap_or(0.0);
    let minutes = (if draft.says(zone, "Sense", "BEHIND") { -minutes } else { minutes } + saving * 60.0) as i32;
    let (sign, minutes) = (if minutes < 0 { '-' } else { '+' }, minutes.unsigned_abs());
    Some(format!("{text}{sign}{:02}:{:02}", minutes / 60, minutes % 60))
}

/// The texts of the date and of the time that an instance gives.
fn texts(draft: &mut Draft<'_>, id: Id) -> (Option<String>, Option<String>) {
    let [date, time] = ["DateComponent", "TimeComponent"].map(|name| draft.target(id, name).unwrap_or(id));
    (date_text(draft, date), time_text(draft, time))
}

pub(super) fn to_text(draft: &mut Draft<'_>) {
    let mut unit = None;
    for (id, old, new) in attributes_to_convert(draft) {
        let name = old.name();
        let (text, kind, message) = match (draft.get(id, name), type_name(new.ty())) {
            (Value::Ref(instance), wanted) => match (texts(draft, instance), wanted) {
                ((Some(date), None), "IfcDate") => (date, Restated, AS_TEXT),
                ((Some(date), Some(_)), "IfcDate") => (date, Lost, "keeps its date, but not its time"),
                ((Some(date), Some(time)), _) => (format!("{date}T{time}"), Restated, AS_TEXT),
                ((Some(date), None), _) => {
                    (format!("{date}T00:00:00"), Supplied, "gets the time 00:00, since {to} requires one")
                }
                _ => continue,
            },
            (value, _) => match value.as_real().zip(*unit.get_or_insert_with(|| time_unit(draft))) {
                Some((duration, unit)) => (duration_text(duration * unit), Restated, AS_TEXT),
                None => continue,
            },
        };
        draft.set(id, name, text);
        draft.note(kind, id, name, message);
    }
    for (entity, attribute) in [("IfcPropertyReferenceValue", "PropertyReference"), ("IfcMetric", "DataValue")] {
        for id in draft.all(entity) {
            let value = match draft.target(id, attribute).map(|instance| texts(draft, instance)) {
                Some((Some(date), Some(time))) => Value::typed("IfcDateTime", format!("{date}T{time}")),
                Some((Some(date), None)) => Value::typed("IfcDate", date),
                Some((None, Some(time))) => Value::typed("IfcTime", time),
                _ => continue,
            };
            draft.note(Restated, id, attribute, AS_TEXT);
            if entity == "IfcMetric" {
                draft.set(id, attribute, value);
            } else {
                draft.reclass(id, "IfcPropertySingleValue", Mapping::Equivalent);
                draft.take(id, attribute);
                draft.set(id, "NominalValue", value);
            }
        }
    }
}

/// The time of a task and the lag of a sequence have entities of their own from IFC4 on.
pub(super) fn add_task_times_and_lags(draft: &mut Draft<'_>) {
    for assignment in draft.all("IfcRelAssignsTasks") {
        if let ([task], Some(time)) =
            (&draft.targets(assignment, "RelatedObjects")[..], draft.target(assignment, "TimeForTask"))
        {
            draft.take(assignment, "TimeForTask");
            draft.set(*task, "TaskTime", time);
            draft.note(Restated, assignment, "TimeForTask", "becomes the TaskTime of its task");
        }
    }
    let sequences = draft.all("IfcRelSequence");
    let Some(unit) = sequences.first().and_then(|_| time_unit(draft)) else { return };
    for sequence in sequences {
        let Some(lag) = draft.number(sequence, "TimeLag") else { continue };
        let value = Value::typed("IfcDuration", duration_text(lag * unit));
        let fields = [("LagValue", value), ("DurationType", Value::enumeration("NOTDEFINED"))];
        let lag = (lag != 0.0).then(|| draft.add("IfcLagTime", fields));
        draft.set(sequence, "TimeLag", lag);
        draft.note(Restated, sequence, "TimeLag", "becomes an IfcLagTime, unless it is zero");
    }
}

/// Text that is no date or duration is left for `fit` to report as lost.
pub(super) fn to_instances(draft: &mut Draft<'_>) {
    let (found, sequences) = (attributes_to_convert(draft), draft.all("IfcRelSequence"));
    let unit = (!found.is_empty() || !sequences.is_empty()).then(|| time_unit(draft)).flatten();
    for (id, old, new) in found {
        let Some(text) = draft.text(id, old.name()) else { continue };
        let value = match new.ty().resolved() {
            Type::Real => duration_seconds(&text).zip(unit).map(|(seconds, unit)| Value::Real(seconds / unit)),
            _ => Pieces::parse(&*text).ok().map(|pieces| add_instances(draft, &pieces, (id, old.name()), new).into()),
        };
        if let Some(value) = value {
            draft.set(id, old.name(), value);
            draft.note(Restated, id, old.name(), "is no longer written as text");
        }
    }
    for sequence in sequences {
        let lag = draft.target(sequence, "TimeLag");
        let seconds = lag.map_or(Some(0.0), |lag| duration_seconds(draft.get(lag, "LagValue").untyped().as_str()?));
        let Some((seconds, unit)) = seconds.zip(unit) else { continue };
        draft.set(sequence, "TimeLag", seconds / unit);
        draft.note(Restated, sequence, "TimeLag", "becomes a number");
        let is_plain = |&lag: &Id| draft.says(lag, "DurationType", "NOTDEFINED") && !draft.has(lag, "Name");
        if let Some(lag) = lag.filter(is_plain).filter(|&lag| draft.document().referrer_count(lag) == 1) {
            draft.remove(lag);
        }
    }
}

fn add_instances<'m>(
    draft: &mut Draft<'m>,
    pieces: &Pieces<'_>,
    (owner, name): (Id, &'m str),
    new: Attribute<'m>,
) -> Id {
    let allows = |entity| draft.schema.entity(entity).is_some_and(|entity| admits(new.ty(), entity));
    let (allows_date, allows_time) = (allows("IfcCalendarDate"), allows("IfcDateAndTime"));
    let (date, time) = (pieces.date(), pieces.time().unwrap_or_default());
    let parts = [
        ("DayComponent", date.day().into()),
        ("MonthComponent", date.month().into()),
        ("YearComponent", date.year().into()),
    ];
    let date = draft.add("IfcCalendarDate", parts);
    let is_plain_day = time == jiff::civil::Time::midnight() && pieces.offset().is_none();
    if allows_date && (is_plain_day || !allows_time) {
        if !is_plain_day {
            draft.note(Lost, owner, name, "keeps its date, but not its time");
        }
        return date;
    }
    let zone = pieces.to_numeric_offset().map(|offset| {
        let (sense, minutes) = (if offset.is_negative() { "BEHIND" } else { "AHEAD" }, offset.seconds().abs() / 60);
        let parts = [
            ("HourOffset", (minutes / 60).into()),
            ("MinuteOffset", (minutes % 60).into()),
            ("Sense", Value::enumeration(sense)),
        ];
        draft.add("IfcCoordinatedUniversalTimeOffset", parts)
    });
    let second = f64::from(time.second()) + f64::from(time.subsec_nanosecond()) / 1e9;
    let parts = [
        ("HourComponent", time.hour().into()),
        ("MinuteComponent", time.minute().into()),
        ("SecondComponent", second.into()),
        ("Zone", zone.into()),
    ];
    let time = draft.add("IfcLocalTime", parts);
    draft.add("IfcDateAndTime", [("DateComponent", date.into()), ("TimeComponent", time.into())])
}
