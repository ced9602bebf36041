//! The names under which IDS knows the general elements of IFC2X3.
//!
//! IFC2X3 has no IfcPump. It has an IfcFlowMovingDevice whose type object is an IfcPumpType, and IDS calls that
//! `IFCPUMP`, so that one specification serves every release.

/// Each general entity of IFC2X3 with the names of its kinds. The entity of a kind's type object is its name followed
/// by `TYPE`.
#[rustfmt::skip]
const KINDS: [(&str, &[&str]); 11] = [
    ("IFCDISTRIBUTIONCONTROLELEMENT", &["IFCACTUATOR", "IFCALARM", "IFCCONTROLLER", "IFCFLOWINSTRUMENT", "IFCSENSOR"]),
    ("IFCENERGYCONVERSIONDEVICE", &[
        "IFCAIRTOAIRHEATRECOVERY", "IFCBOILER", "IFCCHILLER", "IFCCOIL", "IFCCONDENSER", "IFCCOOLEDBEAM",
        "IFCCOOLINGTOWER", "IFCELECTRICGENERATOR", "IFCELECTRICMOTOR", "IFCEVAPORATIVECOOLER", "IFCEVAPORATOR",
        "IFCHEATEXCHANGER", "IFCHUMIDIFIER", "IFCMOTORCONNECTION", "IFCSPACEHEATER", "IFCTRANSFORMER", "IFCTUBEBUNDLE",
        "IFCUNITARYEQUIPMENT",
    ]),
    ("IFCEQUIPMENTELEMENT", &["IFCVIBRATIONISOLATOR"]),
    ("IFCFLOWCONTROLLER", &[
        "IFCAIRTERMINALBOX", "IFCDAMPER", "IFCELECTRICTIMECONTROL", "IFCFLOWMETER", "IFCPROTECTIVEDEVICE",
        "IFCSWITCHINGDEVICE", "IFCVALVE",
    ]),
    ("IFCFLOWFITTING", &["IFCCABLECARRIERFITTING", "IFCDUCTFITTING", "IFCJUNCTIONBOX", "IFCPIPEFITTING"]),
    ("IFCFLOWMOVINGDEVICE", &["IFCCOMPRESSOR", "IFCFAN", "IFCPUMP"]),
    ("IFCFLOWSEGMENT", &["IFCCABLECARRIERSEGMENT", "IFCCABLESEGMENT", "IFCDUCTSEGMENT", "IFCPIPESEGMENT"]),
    ("IFCFLOWSTORAGEDEVICE", &["IFCELECTRICFLOWSTORAGEDEVICE", "IFCTANK"]),
    ("IFCFLOWTERMINAL", &[
        "IFCAIRTERMINAL", "IFCELECTRICAPPLIANCE", "IFCFIRESUPPRESSIONTERMINAL", "IFCLAMP", "IFCLIGHTFIXTURE",
        "IFCOUTLET", "IFCSANITARYTERMINAL", "IFCSTACKTERMINAL", "IFCWASTETERMINAL",
    ]),
    ("IFCFLOWTREATMENTDEVICE", &["IFCDUCTSILENCER", "IFCFILTER"]),
    ("IFCFURNISHINGELEMENT", &["IFCFURNITURE", "IFCSYSTEMFURNITUREELEMENT"]),
];

/// The further names that an instance of this entity can have. All names here are in upper case.
pub(crate) fn kinds_of(entity: &str) -> &'static [&'static str] {
    KINDS.iter().find(|(general, _)| *general == entity).map_or(&[], |(_, kinds)| kinds)
}

#[cfg(test)]
mod tests {
    use super::KINDS;
    use stepfile_ifc::Release;

    #[test]
    fn each_kind_has_a_type_in_ifc2x3_and_an_entity_only_later() {
        let (old, new) = (Release::Ifc2x3.schema(), Release::Ifc4.schema());
        for (general, kinds) in KINDS {
            assert!(old.entity(general).is_some(), "{general}");
            for kind in kinds {
                assert!(old.entity(&format!("{kind}TYPE")).is_some(), "{kind}");
                assert!(old.entity(kind).is_none(), "{kind}");
                assert!(new.entity(kind).is_some(), "{kind}");
            }
        }
    }
}
