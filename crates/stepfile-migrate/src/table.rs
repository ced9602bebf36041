//! What the schemas cannot tell about how the releases correspond.
//!
//! Entities and attributes that have the same name correspond, and need no row here. A row applies only where the new
//! release lacks the old name and has the new one, so no row names a release. What takes more than a name is in
//! `rules`.

/// An entity, and one that means the same.
pub(crate) const EQUIVALENTS: &[(&str, &str)] = &[
    ("IfcDoorStyle", "IfcDoorType"),
    ("IfcDoorType", "IfcDoorStyle"),
    ("IfcWindowStyle", "IfcWindowType"),
    ("IfcWindowType", "IfcWindowStyle"),
    ("IfcExtendedMaterialProperties", "IfcMaterialProperties"),
    ("IfcMaterialProperties", "IfcExtendedMaterialProperties"),
    ("IfcClassificationItem", "IfcClassificationReference"),
    ("IfcClassificationNotation", "IfcClassificationReference"),
    ("IfcScheduleTimeControl", "IfcTaskTime"),
    ("IfcQuantityNumber", "IfcQuantityCount"),
    // These have become abstract.
    ("IfcProductRepresentation", "IfcProductDefinitionShape"),
    ("IfcRepresentation", "IfcShapeRepresentation"),
    ("IfcRepresentationContext", "IfcGeometricRepresentationContext"),
    ("IfcFacilityPart", "IfcFacilityPartCommon"),
    // These say nothing that their supertypes and their attributes do not say.
    ("Ifc2DCompositeCurve", "IfcCompositeCurve"),
    ("IfcAdvancedFace", "IfcFaceSurface"),
    ("IfcAnnotationCurveOccurrence", "IfcStyledItem"),
    ("IfcAnnotationFillAreaOccurrence", "IfcStyledItem"),
    ("IfcAnnotationSurfaceOccurrence", "IfcStyledItem"),
    ("IfcAnnotationSymbolOccurrence", "IfcStyledItem"),
    ("IfcAnnotationTextOccurrence", "IfcStyledItem"),
    ("IfcMapConversionScaled", "IfcMapConversion"),
    ("IfcRelAssignsTasks", "IfcRelAssignsToControl"),
    ("IfcRelAssignsToProjectOrder", "IfcRelAssignsToControl"),
    ("IfcRelOccupiesSpaces", "IfcRelAssignsToActor"),
    ("IfcRelSchedulesCostItems", "IfcRelAssignsToControl"),
    ("IfcRelAdheresToElement", "IfcRelAggregates"),
    ("IfcTriangulatedIrregularNetwork", "IfcTriangulatedFaceSet"),
];

/// Entities that give way to their equivalents on the way up, although IFC4 still has them. Its rules allow no door or
/// window to use them.
pub(crate) const SUPERSEDED: &[&str] = &["IfcDoorStyle", "IfcWindowStyle"];

/// An entity with its subtypes, and what stands in for it better than its nearest supertype. If that is empty, a
/// supertype would have another shape or no meaning, so nothing does.
pub(crate) const STAND_INS: &[(&str, &str)] = &[
    ("IfcFacility", "IfcBuilding"),
    ("IfcFacilityPart", "IfcBuildingStorey"),
    ("IfcSpatialElement", "IfcSpace"),
    ("IfcSpatialElementType", "IfcSpaceType"),
    ("IfcFeatureElementSubtraction", "IfcOpeningElement"),
    ("IfcBuiltSystem", "IfcBuildingSystem"),
    ("IfcElectricalCircuit", "IfcDistributionCircuit"),
    ("IfcDistributionCircuit", "IfcElectricalCircuit"),
    ("IfcDistributionBoard", "IfcElectricDistributionBoard"),
    ("IfcDistributionBoardType", "IfcElectricDistributionBoardType"),
    ("IfcElectricHeaterType", "IfcSpaceHeaterType"),
    ("IfcGasTerminalType", "IfcBurnerType"),
    ("IfcElectricalElement", "IfcDistributionElement"),
    ("IfcEquipmentElement", "IfcDistributionElement"),
    ("IfcStructuralCurveAction", "IfcStructuralLinearAction"),
    ("IfcStructuralSurfaceAction", "IfcStructuralPlanarAction"),
    ("IfcProduct", "IfcBuildingElementProxy"),
    ("IfcElementType", "IfcBuildingElementProxyType"),
    ("IfcObjectDefinition", "IfcProxy"),
    ("IfcBSplineSurface", ""),
    ("IfcCurveBoundedSurface", ""),
    ("IfcGradientCurve", ""),
    ("IfcSegmentedReferenceCurve", ""),
    ("IfcDirectrixDerivedReferenceSweptAreaSolid", ""),
];

/// Entities whose content the rules move into the instances that refer to them. A referrer that no rule covers reports
/// the loss.
pub(crate) const ABSORBED: &[&str] = &[
    "IfcCalendarDate",
    "IfcCartesianPointList2D",
    "IfcCartesianPointList3D",
    "IfcClassificationNotationFacet",
    "IfcCoordinatedUniversalTimeOffset",
    "IfcDateAndTime",
    "IfcDocumentElectronicFormat",
    "IfcIndexedPolygonalFace",
    "IfcIndexedPolygonalFaceWithVoids",
    "IfcLocalTime",
    "IfcPresentationStyleAssignment",
];

/// An entity with its subtypes, and two names of one attribute. A row serves both directions.
pub(crate) const RENAMED_ATTRIBUTES: &[(&str, &str, &str)] = &[
    ("IfcActionRequest", "RequestID", "Identification"),
    ("IfcApproval", "ApprovalDateTime", "TimeOfApproval"),
    ("IfcApproval", "ApprovalLevel", "Level"),
    ("IfcApproval", "ApprovalQualifier", "Qualifier"),
    ("IfcApproval", "ApprovalStatus", "Status"),
    ("IfcApprovalRelationship", "RelatedApproval", "RelatedApprovals"),
    ("IfcAsset", "AssetID", "Identification"),
    ("IfcAsymmetricIShapeProfileDef", "FilletRadius", "BottomFlangeFilletRadius"),
    ("IfcAsymmetricIShapeProfileDef", "FlangeThickness", "BottomFlangeThickness"),
    ("IfcAsymmetricIShapeProfileDef", "OverallWidth", "BottomFlangeWidth"),
    ("IfcBoundaryEdgeCondition", "LinearStiffnessByLengthX", "TranslationalStiffnessByLengthX"),
    ("IfcBoundaryEdgeCondition", "LinearStiffnessByLengthY", "TranslationalStiffnessByLengthY"),
    ("IfcBoundaryEdgeCondition", "LinearStiffnessByLengthZ", "TranslationalStiffnessByLengthZ"),
    ("IfcBoundaryFaceCondition", "LinearStiffnessByAreaX", "TranslationalStiffnessByAreaX"),
    ("IfcBoundaryFaceCondition", "LinearStiffnessByAreaY", "TranslationalStiffnessByAreaY"),
    ("IfcBoundaryFaceCondition", "LinearStiffnessByAreaZ", "TranslationalStiffnessByAreaZ"),
    ("IfcBoundaryNodeCondition", "LinearStiffnessX", "TranslationalStiffnessX"),
    ("IfcBoundaryNodeCondition", "LinearStiffnessY", "TranslationalStiffnessY"),
    ("IfcBoundaryNodeCondition", "LinearStiffnessZ", "TranslationalStiffnessZ"),
    ("IfcBuildingElementProxy", "CompositionType", "PredefinedType"),
    ("IfcClassification", "Location", "Specification"),
    ("IfcClassificationItem", "ItemOf", "ReferencedSource"),
    ("IfcClassificationItem", "Title", "Name"),
    ("IfcConstructionResource", "ResourceIdentifier", "Identification"),
    ("IfcCostSchedule", "ID", "Identification"),
    ("IfcCostValue", "CostType", "Category"),
    ("IfcCurveStyleFontAndScaling", "CurveFont", "CurveStyleFont"),
    ("IfcDocumentInformation", "DocumentId", "Identification"),
    ("IfcExtendedMaterialProperties", "ExtendedProperties", "Properties"),
    ("IfcExternalReference", "ItemReference", "Identification"),
    ("IfcInventory", "InventoryType", "PredefinedType"),
    ("IfcLaborResource", "SkillSet", "LongDescription"),
    ("IfcMaterialRelationship", "Expression", "MaterialExpression"),
    ("IfcOrganization", "Id", "Identification"),
    ("IfcPermit", "PermitID", "Identification"),
    ("IfcPerson", "Id", "Identification"),
    ("IfcProcedure", "ProcedureID", "Identification"),
    ("IfcProcedure", "ProcedureType", "PredefinedType"),
    ("IfcProjectOrder", "ID", "Identification"),
    ("IfcProperty", "Description", "Specification"),
    ("IfcQuantityCount", "CountValue", "NumberValue"),
    ("IfcRamp", "ShapeType", "PredefinedType"),
    ("IfcReinforcingBar", "BarRole", "PredefinedType"),
    ("IfcRelAdheresToElement", "RelatedObjects", "RelatedSurfaceFeatures"),
    ("IfcRelAdheresToElement", "RelatingObject", "RelatingElement"),
    ("IfcRelCoversSpaces", "RelatedSpace", "RelatingSpace"),
    ("IfcRoof", "ShapeType", "PredefinedType"),
    ("IfcSpace", "InteriorOrExteriorSpace", "PredefinedType"),
    ("IfcStair", "ShapeType", "PredefinedType"),
    ("IfcStairFlight", "NumberOfRiser", "NumberOfRisers"),
    ("IfcStructuralCurveConnection", "Axis", "AxisDirection"),
    ("IfcStructuralLoadTemperature", "DeltaT_Constant", "DeltaTConstant"),
    ("IfcStructuralLoadTemperature", "DeltaT_Y", "DeltaTY"),
    ("IfcStructuralLoadTemperature", "DeltaT_Z", "DeltaTZ"),
    ("IfcSubContractResource", "JobDescription", "LongDescription"),
    ("IfcSurfaceTexture", "TextureType", "Mode"),
    ("IfcTask", "TaskId", "Identification"),
    ("IfcTransportElement", "OperationType", "PredefinedType"),
    ("IfcWindowType", "OperationType", "PartitioningType"),
    ("IfcWorkControl", "Identifier", "Identification"),
    ("IfcWorkControl", "WorkControlType", "PredefinedType"),
    ("IfcWorkTime", "Finish", "FinishDate"),
    ("IfcWorkTime", "Start", "StartDate"),
];

/// Attributes that only repeat what the rest of the model says, so that nothing is lost with them.
pub(crate) const REDUNDANT_ATTRIBUTES: &[(&str, &str)] =
    &[("IfcRelAssigns", "RelatedObjectsType"), ("IfcGridPlacement", "PlacementRelTo")];

/// Two spellings of one enumeration item. An item that is gone becomes USERDEFINED, with its name as the label.
pub(crate) const RENAMED_ITEMS: &[(&str, &str)] = &[("COMISSIONINGENGINEER", "COMMISSIONINGENGINEER")];

/// The enumeration item that is supplied where one release requires an attribute and another does not. Other
/// enumerations get NOTDEFINED, and labels are left empty.
pub(crate) const DEFAULT_ITEMS: &[(&str, &str, &str)] = &[
    ("IfcDoorStyle", "ParameterTakesPrecedence", "F"),
    ("IfcDoorStyle", "Sizeable", "F"),
    ("IfcWindowStyle", "ParameterTakesPrecedence", "F"),
    ("IfcWindowStyle", "Sizeable", "F"),
    ("IfcOwnerHistory", "ChangeAction", "NOCHANGE"),
    ("IfcSpatialStructureElement", "CompositionType", "ELEMENT"),
    ("IfcStructuralAction", "DestabilizingLoad", "F"),
    ("IfcStructuralLinearAction", "PredefinedType", "CONST"),
    ("IfcStructuralLinearAction", "ProjectedOrTrue", "TRUE_LENGTH"),
    ("IfcStructuralPlanarAction", "PredefinedType", "CONST"),
    ("IfcStructuralPlanarAction", "ProjectedOrTrue", "TRUE_LENGTH"),
    ("IfcTableRow", "IsHeading", "F"),
];

/// Entities of IFC2X3 whose attributes later releases keep as properties, and the name of that set.
pub(crate) const PROPERTY_HOLDERS: &[(&str, &str)] = &[
    ("IfcGeneralMaterialProperties", "Pset_MaterialCommon"),
    ("IfcMechanicalMaterialProperties", "Pset_MaterialMechanical"),
    ("IfcMechanicalConcreteMaterialProperties", "Pset_MaterialConcrete"),
    ("IfcMechanicalSteelMaterialProperties", "Pset_MaterialSteel"),
    ("IfcFuelProperties", "Pset_MaterialFuel"),
    ("IfcHygroscopicMaterialProperties", "Pset_MaterialHygroscopic"),
    ("IfcOpticalMaterialProperties", "Pset_MaterialOptical"),
    ("IfcProductsOfCombustionProperties", "Pset_MaterialCombustion"),
    ("IfcThermalMaterialProperties", "Pset_MaterialThermal"),
    ("IfcWaterProperties", "Pset_MaterialWater"),
    ("IfcGeneralProfileProperties", "Pset_ProfileMechanical"),
    ("IfcStructuralProfileProperties", "Pset_ProfileMechanical"),
    ("IfcStructuralSteelProfileProperties", "Pset_ProfileMechanical"),
    ("IfcRibPlateProfileProperties", "RibPlateProfileProperties"),
    ("IfcElectricalBaseProperties", "ElectricalBaseProperties"),
    ("IfcEnergyProperties", "EnergyProperties"),
    ("IfcSpaceThermalLoadProperties", "SpaceThermalLoadProperties"),
];
