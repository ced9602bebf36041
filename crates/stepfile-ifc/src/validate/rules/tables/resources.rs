//! People, addresses, documents, constraints, dates and tables.

use super::prelude::*;

pub(super) fn demand(entity: &str, label: &str, release: Release) -> Option<Demand> {
    Some(match (entity, label) {
        ("IfcActorRole", "WR1") => UserDefined(Role, UserDefinedRole),
        ("IfcAddress", "WR1") => UserDefined(Purpose, UserDefinedPurpose),
        ("IfcPostalAddress", "WR1") => {
            Given(&[InternalLocation, AddressLines, PostalBox, PostalCode, Town, Region, Country])
        }
        ("IfcTelecomAddress", "WR1" | "MinimumDataProvided") => Given(&[
            TelephoneNumbers,
            FacsimileNumbers,
            PagerNumber,
            ElectronicMailAddresses,
            WWWHomePageURL,
            MessagingIDs,
        ]),
        ("IfcPerson", "WR1") => Given(&[FamilyName, GivenName]),
        ("IfcPerson", "IdentifiablePerson") => Given(&[Identification, FamilyName, GivenName]),
        ("IfcPerson", "ValidSetOfNames") => Needs(MiddleNames, &[FamilyName, GivenName]),
        ("IfcOwnerHistory", "CorrectChangeAction") => {
            special(dates_its_change, "without a LastModifiedDate, ChangeAction must be NOCHANGE or NOTDEFINED")
                .at(ChangeAction)
                .into()
        }

        ("IfcApproval", "HasIdentifierOrName") => Given(&[Identifier, Name]),
        ("IfcExternalReference", "WR1") => Given(&[Identification, ItemReference, Location, Name]),
        ("IfcDocumentElectronicFormat", "WR1") => Given(&[FileExtension, MimeContentType]),
        ("IfcDocumentReference", "WR1") => {
            special(has_name_or_document, "it must have either a name or a document, and not both").into()
        }
        ("IfcConstraint", "WR11") => UserDefined(ConstraintGrade, UserDefinedGrade),
        ("IfcObjective", "WR21") => UserDefined(ObjectiveQualifier, UserDefinedQualifier),
        ("IfcConstraintRelationship" | "IfcConstraintAggregationRelationship", "WR11") => {
            Without(RelatedConstraints, RelatingConstraint)
        }
        ("IfcEnvironmentalImpactValue", "WR1") => UserDefined(Category, UserDefinedCategory),
        // The published rule is content if the set of components exists, and even an empty set does.
        ("IfcAppliedValue", "WR1") => special(|_| Some(true), "it must have a value or a set of components").into(),

        ("IfcCalendarDate", "WR21") => special(is_a_date, "the month must have this day").at(DayComponent).into(),
        ("IfcLocalTime", "WR21") => Needs(SecondComponent, &[MinuteComponent]),
        ("IfcTable", "WR1" | "WR2") if label == "WR1" || release == Ifc2x3 => {
            special(has_even_rows, "all rows must have the same number of cells").at(Rows).into()
        }
        ("IfcTable", "WR2" | "WR3") => special(
            |table| Some(table.get(Rows).count(|row| row.get(IsHeading).truth() == Some(true))? <= 1),
            "at most one row may be a heading",
        )
        .at(Rows)
        .into(),
        _ => return None,
    })
}

fn dates_its_change(history: Node<'_>) -> Truth {
    Some(history.has(LastModifiedDate) || matches!(history.get(ChangeAction).item()?, "NOCHANGE" | "NOTDEFINED"))
}

fn has_name_or_document(reference: Node<'_>) -> Truth {
    // In IFC2X3, the document refers to its references.
    let has_document = reference.has(ReferencedDocument) || reference.users(Use::InDocument).next().is_some();
    Some(reference.has(Name) != has_document)
}

fn is_a_date(date: Node<'_>) -> Truth {
    let divides_year = |years: f64| date.get(YearComponent).number().is_some_and(|year| year % years == 0.0);
    let days = match date.get(MonthComponent).number() {
        Some(2.0) if divides_year(400.0) || divides_year(4.0) && !divides_year(100.0) => 29,
        Some(2.0) => 28,
        Some(4.0 | 6.0 | 9.0 | 11.0) => 30,
        _ => 31,
    };
    Within(1, days).admit(date.get(DayComponent).number())
}

fn has_even_rows(table: Node<'_>) -> Truth {
    let rows = table.get(Rows);
    let cells = rows.at(0).get(RowCells).len()?;
    rows.has_none(|row| row.get(RowCells).len().is_some_and(|own| own != cells))
}
