//! The grammar of whole statements.

use super::State;
use crate::item::Mark;
use crate::lane::Head;
use crate::syntax::{Charset, Cursor, Fault, Place, Problem, Token, is_control, loose_tag};
use crate::value::{Builder, Extent, walk};
use crate::{Anchor, ExternalReference, Id, Record, Section, Value};

pub(super) enum Statement {
    FileStart,
    /// The start of a section, or the end of the file.
    Open(State, Option<Mark>),
    SectionEnd,
    HeaderEntry(Record<'static>),
    /// The caller fills in the `start` and the `end` of the head.
    Instance(Head),
    ScopeStart(Id),
    ScopeEnd(Vec<Id>, Head),
    Mark(Mark),
}

pub(super) const FILE_END: &[u8] = b"END-ISO-10303-21";

pub(super) fn read(cursor: &mut Cursor<'_>, state: State, charset: Charset) -> Result<Statement, Fault> {
    if state == State::Trailer {
        return signature(cursor);
    }
    match cursor.peek()? {
        b'#' | b'@' if state == State::References => return reference(cursor, charset),
        b'#' => return instance(cursor),
        b'<' if state == State::Anchors => return anchor(cursor, charset),
        _ => {}
    }
    let statement = if state == State::Start && cursor.eat_word(b"ISO-10303-21")? {
        Statement::FileStart
    } else if state != State::Start && cursor.eat_word(FILE_END)? {
        Statement::Open(State::Trailer, None)
    } else if state == State::Data && cursor.eat_word(b"ENDSCOPE")? {
        return scope_end(cursor);
    } else {
        keyword_statement(cursor, state, charset)?
    };
    cursor.expect(b';', "`;`")?;
    Ok(statement)
}

fn keyword_statement(cursor: &mut Cursor<'_>, state: State, charset: Charset) -> Result<Statement, Fault> {
    let expected = Problem::Expected(match state {
        State::Data => "an instance such as `#1=TYPE(...);`, or `ENDSEC;`",
        State::Anchors => "an anchor such as `<name>=#1;`, or `ENDSEC;`",
        State::References => "a reference such as `#1=<uri>;`, or `ENDSEC;`",
        State::Between => "`DATA;` or `END-ISO-10303-21;`",
        _ => "a header entry such as `FILE_NAME(...);`, or `ENDSEC;`",
    });
    let Token::Keyword(keyword) = cursor.next()? else { return Err(cursor.fault(expected)) };
    Ok(match &*keyword.text() {
        "HEADER" if state < State::Header => Statement::Open(State::Header, None),
        _ if state == State::Start => return Err(cursor.fault(expected)),
        "ENDSEC" => Statement::SectionEnd,
        "ANCHOR" => Statement::Open(State::Anchors, None),
        "REFERENCE" => Statement::Open(State::References, None),
        "DATA" => {
            let parameters = if cursor.peek()? == b'(' { parameters(cursor, charset)? } else { Vec::new() };
            Statement::Open(State::Data, Some(Mark::Section(Section::from_parameters(parameters))))
        }
        name if state <= State::Header => {
            Statement::HeaderEntry(Record::new(name.to_owned(), parameters(cursor, charset)?))
        }
        _ => return Err(cursor.fault(expected)),
    })
}

fn instance(cursor: &mut Cursor<'_>) -> Result<Statement, Fault> {
    let Token::Id(id) = cursor.next()? else { return Err(cursor.fault(Problem::Expected("an id such as `#1`"))) };
    cursor.expect(b'=', "`=` after the id")?;
    if cursor.eat(b'&')? {
        if !cursor.eat_word(b"SCOPE")? {
            return Err(cursor.fault(Problem::Expected("`&SCOPE`")));
        }
        return Ok(Statement::ScopeStart(Id::new(id)));
    }
    Ok(Statement::Instance(body(cursor, id)?))
}

fn body(cursor: &mut Cursor<'_>, id: u64) -> Result<Head, Fault> {
    cursor.peek()?;
    let keyword_start = cursor.position();
    let keyword_length = cursor.instance_body()?.map_or(0, |keyword| keyword.raw.len());
    Ok(Head { id, start: 0, keyword_start, keyword_length, end: 0 })
}

fn scope_end(cursor: &mut Cursor<'_>) -> Result<Statement, Fault> {
    let mut exports = Vec::new();
    if cursor.eat(b'/')? {
        while exports.is_empty() || cursor.eat(b',')? {
            let Token::Id(id) = cursor.next()? else { return Err(cursor.fault(Problem::Expected("an id to export"))) };
            exports.push(Id::new(id));
        }
        cursor.expect(b'/', "`,` or `/`")?;
    }
    Ok(Statement::ScopeEnd(exports, body(cursor, 0)?))
}

/// Runs `check` on the next value, and then decodes that value.
fn decoded(
    cursor: &mut Cursor<'_>,
    charset: Charset,
    check: impl FnOnce(&mut Cursor<'_>) -> Result<(), Fault>,
) -> Result<Value<'static>, Fault> {
    let (text, mut builder) = (cursor.rest(), Builder::default());
    check(cursor)?;
    walk(text, charset, Extent::OneValue, &mut builder);
    Ok(builder.values.pop().unwrap_or_default().into_owned())
}

fn parameters(cursor: &mut Cursor<'_>, charset: Charset) -> Result<Vec<Value<'static>>, Fault> {
    Ok(if let Value::List(values) = decoded(cursor, charset, |cursor| cursor.parameters(0))? {
        values
    } else {
        Vec::new()
    })
}

fn anchor_item(cursor: &mut Cursor<'_>, charset: Charset) -> Result<Value<'static>, Fault> {
    decoded(cursor, charset, |cursor| cursor.value(Place::Anchor, 0))
}

fn uri(cursor: &mut Cursor<'_>, charset: Charset) -> Result<String, Fault> {
    match anchor_item(cursor, charset)? {
        Value::Resource(uri) => Ok(uri.into_owned()),
        _ => Err(cursor.fault(Problem::Expected("a resource such as `<other.stp#anchor>`"))),
    }
}

fn anchor(cursor: &mut Cursor<'_>, charset: Charset) -> Result<Statement, Fault> {
    let name = uri(cursor, charset)?;
    cursor.expect(b'=', "`=` after the anchor's name")?;
    let mut anchor = Anchor::new(name, anchor_item(cursor, charset)?);
    while cursor.eat(b'{')? {
        let tag = cursor.tag_name()?;
        cursor.expect(b':', "`:` after the tag's name")?;
        anchor = anchor.with_tag(tag, anchor_item(cursor, charset)?);
        cursor.expect(b'}', "`}`")?;
    }
    cursor.expect(b';', "`;` or a tag")?;
    Ok(Statement::Mark(Mark::Anchor(anchor)))
}

fn reference(cursor: &mut Cursor<'_>, charset: Charset) -> Result<Statement, Fault> {
    let (number, make): (_, fn(Id, String) -> ExternalReference) = match cursor.next()? {
        Token::Id(number) => (number, ExternalReference::instance),
        Token::ValueId(number) => (number, ExternalReference::value),
        _ => return Err(cursor.fault(Problem::Expected("an id such as `#1` or `@1`"))),
    };
    cursor.expect(b'=', "`=` after the id")?;
    let uri = uri(cursor, charset)?;
    cursor.expect(b';', "`;`")?;
    Ok(Statement::Mark(Mark::Reference(make(Id::new(number), uri))))
}

/// Reads a SIGNATURE section. The Base64 text may itself contain `ENDSEC`, so this reads to the first `;` and then
/// takes the keyword off the end.
fn signature(cursor: &mut Cursor<'_>) -> Result<Statement, Fault> {
    if !cursor.eat_word(b"SIGNATURE")? {
        return Err(Fault {
            problem: Problem::Expected("nothing more"),
            span: cursor.position()..cursor.position() + 1,
        });
    }
    if let Ok((rest, ())) = loose_tag(cursor.rest().trim_ascii_start(), b";") {
        cursor.skip(cursor.rest().len() - rest.len());
    }
    let Some(length) = memchr::memchr(b';', cursor.rest()) else { return Err(cursor.fault(Problem::Incomplete)) };
    let written = cursor.rest()[..length].iter().filter(|&&byte| byte != b' ' && !is_control(byte));
    let mut text: String = written.map(|&byte| char::from(byte)).collect();
    let content = text.len().saturating_sub("ENDSEC".len());
    if !crate::write::is_base64(&text) || !text[content..].eq_ignore_ascii_case("ENDSEC") {
        return Err(cursor.fault(Problem::Expected("Base64 and then `ENDSEC;` after this")));
    }
    text.truncate(content);
    cursor.skip(length + 1);
    Ok(Statement::Mark(Mark::Signature(text)))
}
