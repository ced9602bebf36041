//! The entities and attributes that rules mention, as small numbers. The shape of an entity has a slot for each, so
//! a rule finds an attribute or tests an entity without looking up a name.

macro_rules! names {
    ($(#[$doc:meta])* $group:ident { $($name:ident)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, PartialEq)]
        #[allow(clippy::enum_variant_names, reason = "the variants are spelled as in the schemas")]
        pub(super) enum $group { $($name),* }

        impl $group {
            pub(super) const NAMES: &[&str] = &[$(stringify!($name)),*];
            pub(super) const COUNT: usize = Self::NAMES.len();

            pub(super) fn name(self) -> &'static str {
                Self::NAMES[self as usize]
            }
        }

        impl std::fmt::Display for $group {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.write_str(self.name())
            }
        }
    };
}

names! {
    /// An entity or a select of entities. In a release that lacks it, nothing is of this kind.
    Kind {
        IfcActor IfcAdvancedFace IfcAlignmentCurve IfcAngularDimension IfcAnnotationFillArea IfcAnnotationSurface
        IfcAnnotationTextOccurrence IfcAsset IfcAxis1Placement IfcAxis2Placement2D IfcAxis2Placement3D IfcBSplineCurve
        IfcBSplineSurface IfcBooleanClippingResult IfcBooleanResult IfcBoundedCurve IfcBoundingBox IfcCartesianPoint
        IfcCartesianPointList IfcCartesianPointList2D IfcCartesianPointList3D IfcCartesianTransformationOperator
        IfcCenterLineProfileDef IfcClosedShell IfcColour IfcCompositeCurve IfcCompositeCurveOnSurface
        IfcCompositeCurveSegment IfcCompositeProfileDef IfcConic IfcControl IfcCoordinateOperation IfcCostItem
        IfcCostSchedule IfcCsgPrimitive3D IfcCsgSolid IfcCurve IfcCurveBoundedPlane IfcCurveSegment IfcCurveSegment2D
        IfcDefinedSymbol IfcDerivedProfileDef IfcDiameterDimension IfcDimensionCurve IfcDimensionCurveDirectedCallout
        IfcDimensionCurveTerminator IfcDirection IfcDocumentInformation IfcDoorStyle IfcDoorType IfcDraughtingCallout
        IfcEdge IfcEdgeCurve IfcEdgeLoop IfcElement IfcElementType IfcElementarySurface IfcEquipmentElement
        IfcExternallyDefinedHatchStyle IfcExternallyDefinedSurfaceStyle IfcExtrudedAreaSolid IfcExtrudedAreaSolidTapered
        IfcFace IfcFaceBasedSurfaceModel IfcFaceOuterBound IfcFaceSurface IfcFacetedBrep IfcFacetedBrepWithVoids
        IfcFeatureElementSubtraction IfcFillAreaStyleHatching IfcFillAreaStyleTiles IfcFurnishingElement
        IfcGeometricCurveSet IfcGeometricRepresentationContext IfcGeometricRepresentationItem
        IfcGeometricRepresentationSubContext IfcGeometricSet IfcGradientCurve IfcGrid IfcGroup IfcHalfSpaceSolid
        IfcIndexedPolyCurve IfcLightSource IfcLine IfcLinearDimension IfcLocalPlacement IfcManifoldSolidBrep
        IfcMappedItem IfcMaterialLayerSetUsage IfcMaterialProfileSetUsage IfcMonetaryUnit IfcObjectDefinition
        IfcOffsetCurve2D IfcOffsetCurve3D IfcOffsetCurveByDistances IfcOpenShell IfcOpeningElement IfcOrientedEdge
        IfcParameterizedProfileDef IfcPath IfcPcurve IfcPlacement IfcPlanarBox IfcPlane IfcPoint
        IfcPointByDistanceExpression IfcPointOnCurve IfcPointOnSurface IfcPolyline IfcPolynomialCurve IfcPort IfcProcess
        IfcProduct IfcProductDefinitionShape IfcProductRepresentation IfcProject IfcProjectedCRS IfcProjectionCurve
        IfcPropertyDefinition IfcPropertySet IfcRadiusDimension IfcRectangularTrimmedSurface IfcRelAggregates
        IfcRelAssignsToGroup IfcRelAssignsToProcess IfcRelAssignsToResource IfcRelAssociatesMaterial
        IfcRelContainedInSpatialStructure IfcRelDecomposes IfcRelDefinesByProperties IfcRelDefinesByType
        IfcRelFillsElement IfcRelNests IfcRelVoidsElement IfcRepresentationMap IfcResource IfcRevolvedAreaSolid
        IfcRevolvedAreaSolidTapered IfcSIUnit IfcSectionedSolidHorizontal IfcSectionedSpine IfcSectionedSurface
        IfcSegment IfcSegmentedReferenceCurve IfcShapeAspect IfcShapeModel IfcShapeRepresentation
        IfcShellBasedSurfaceModel IfcSolidModel IfcSpace IfcSpatialStructureElement IfcSpatialZone IfcSpiral
        IfcStructuralLoadLinearForce IfcStructuralLoadPlanarForce IfcStructuralLoadSingleDisplacement
        IfcStructuralLoadSingleForce IfcStructuralLoadTemperature IfcStructuralMember IfcStyledItem
        IfcStyledRepresentation IfcSurface IfcSurfaceCurve IfcSurfaceCurveSweptAreaSolid IfcSurfaceOfRevolution
        IfcSurfaceStyleLighting IfcSurfaceStyleRefraction IfcSurfaceStyleShading IfcSurfaceStyleWithTextures
        IfcSweptAreaSolid IfcSweptDiskSolid IfcSweptSurface IfcTask IfcTerminatorSymbol IfcTessellatedFaceSet
        IfcTessellatedItem IfcTextLiteral IfcTopologicalRepresentationItem IfcTopologyRepresentation IfcTrimmedCurve
        IfcTwoDirectionRepeatFactor IfcTypeObject IfcTypeProduct IfcVector IfcVertex IfcVertexPoint IfcVirtualElement
        IfcWellKnownText IfcWindowStyle IfcWindowType IfcWorkControl IfcZone
    }
}

names! {
    /// An attribute, of whichever entity has one with this name.
    Attr {
        ActionSource ActionType AddressLines AmountOfSubstanceExponent AngleUnit AnnotatedCurve AppliedLoad AreaValue
        AssignedItems AssociatedGeometry Axis Axis1 Axis2 Axis3 AxisCurve BarRole BaseSurface BasisCurve BasisSurface
        BendingParameters BendingShapeCode BottomFlangeFilletRadius BottomFlangeThickness BottomFlangeWidth Bound Bounds
        CasingDepth CasingThickness Category CfsFaces ChangeAction Closed CoefficientsX CoefficientsY CoefficientsZ
        ColourComponents ConstraintGrade Contents ContextOfItems ControlPointsList CoordinateReferenceSystem Coordinates
        CountValue Country CrossSectionArea CrossSectionPositions CrossSections Curve Curve3D CurveColour CurveFont
        CurveWidth DayComponent DefinedValues DefiningValues Degree DependantProperty DependingProperty Depth Dimensions
        Dir DirectionRatios Directrix DistributionPointFunction DocumentReferences EdgeElement EdgeEnd EdgeGeometry
        EdgeList EdgeStart ElectricCurrentExponent ElectronicMailAddresses ElementType Elements EndParam EndSweptArea
        EnumerationReference EnumerationValues EventTriggerType Exponent Extent ExtrudedDirection FaceSurface
        FacsimileNumbers FamilyName FileExtension FillStyles FilletRadius FirstCoordinate FirstMullionOffset
        FirstOperand FirstTransomOffset FlangeThickness FlangeWidth FontSize Girth GivenName GlobalOrLocal
        HardeningModule HasProperties HasPropertySets HasPropertyTemplates HasQuantities Height HeightUnit
        Identification Identifier InnerCurves InnerFilletRadius InnerRadius InternalFilletRadius InternalLocation
        IsHeading Item ItemReference Items KnotMultiplicities Knots LastModifiedDate LengthExponent LengthValue
        LiningDepth LiningThickness ListValues LocalOrigin Location Locations LowerBoundValue LuminousIntensityExponent
        Magnitude MajorRadius MapUnit MappedRepresentation MassExponent MessagingIDs MiddleNames MimeContentType
        MinorRadius MinuteComponent MonthComponent Name ObjectPlacement ObjectType ObjectiveQualifier OffsetLateral
        OffsetLongitudinal OffsetVertical Operator Orientation Outer OuterCurve OuterFilletRadius OverallDepth
        OverallWidth PagerNumber ParamLength ParentContext ParentCurve ParentProfile PatternStart
        PhysicalOrVirtualBoundary Pixel PlacementRelTo Pnt PointOfReferenceHatchLine Points Polygon PolygonalBoundary
        Position PostalBox PostalCode Precision PredefinedType Priority ProcedureType ProcessType ProfileType Profiles
        ProjectedOrTrue ProportionalStress Purpose Quantities Radius RasterCode RasterFormat RefDirection ReferenceCurve
        ReferencedDocument Region RelatedBuildingElement RelatedConstraints RelatedDefinitions RelatedDraughtingCallout
        RelatedElement RelatedElements RelatedObjects RelatedObjectsType RelatedPort RelatedPriorities RelatedProcess
        RelatedProducts RelatingActor RelatingBuildingElement RelatingConstraint RelatingContext RelatingControl
        RelatingDraughtingCallout RelatingElement RelatingGroup RelatingMaterial RelatingObject RelatingPort
        RelatingPositioningElement RelatingPriorities RelatingProcess RelatingProduct RelatingPropertyDefinition
        RelatingResource RelatingType RelativePlacement Representation RepresentationContexts RepresentationIdentifier
        RepresentationType Representations ResourceType Role RoundingRadius RowCells Rows Scale Scale2 Scale3
        SecondComponent SecondCoordinate SecondMullionOffset SecondOperand SecondTransomOffset Segments SequenceType
        SetPointValue ShapeRepresentations ShearAreaY ShearAreaZ ShearDeformationAreaY ShearDeformationAreaZ
        ShearModulus ShearReinforcement Slopes SourceCRS SpineCurve StartOfNextHatchLine StartParam Styles
        SurfaceReinforcement1 SurfaceReinforcement2 SweptArea SweptCurve Tags TargetCRS TargetView TelephoneNumbers
        TextureCoordinates TheoryType ThermodynamicTemperatureExponent Thickness ThresholdDepth ThresholdThickness
        TimeExponent TimeSeriesScheduleType TimeValue TopFlangeFilletRadius TopFlangeThickness TopFlangeWidth Town
        Transition TransomOffset TransomThickness Trim1 Trim2 TrueNorth U1 U2 UAxes UDegree UKnots UMultiplicities
        UltimateStress Unit UnitType Units UpperBoundValue Usense UserDefinedCategory UserDefinedControlType
        UserDefinedEventTriggerType UserDefinedFunction UserDefinedGrade UserDefinedProcedureType UserDefinedPurpose
        UserDefinedQualifier UserDefinedRole UserDefinedSequenceType UserDefinedTargetView UserDefinedType V1 V2 VAxes
        VDegree VKnots VMultiplicities Values VaryingThicknessLocation VisibleSegmentLength Voids VolumeValue Vsense
        WAxes WWWHomePageURL WallThickness WebThickness WeightValue WeightsData Width Widths WorkControlType
        WorldCoordinateSystem XDim YDim YearComponent YieldStress YoungModulus
    }
}
