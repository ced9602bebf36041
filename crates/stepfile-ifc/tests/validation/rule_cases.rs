//! For the rules that have code of their own, and one of each common kind: an instance #1 that breaks it, and a small
//! change that mends it. `[a|b]` stands for `a` in the first and for `b` in the second.

use crate::small_models::{IFC2X3, IFC4, IFC4X3};
use stepfile_ifc::Release;

/// Instances that every case may refer to.
pub(crate) const SHARED: &str = "
    #20=IFCCARTESIANPOINT((0.,0.));#30=IFCCARTESIANPOINT((0.,0.,0.));#31=IFCCARTESIANPOINT((0.,0.,1.));
    #21=IFCDIRECTION((1.,0.));#32=IFCDIRECTION((1.,0.,0.));#33=IFCDIRECTION((0.,0.,2.));#34=IFCDIRECTION((0.,0.,-1.));
    #22=IFCAXIS2PLACEMENT2D(#20,$);#35=IFCAXIS2PLACEMENT3D(#30,$,$);#36=IFCAXIS2PLACEMENT3D(#31,$,$);
    #23=IFCPOLYLINE((#20,#20));#37=IFCPOLYLINE((#30,#31));#24=IFCCIRCLE(#22,1.);#38=IFCPLANE(#35);#39=IFCPLANE(#36);
    #40=IFCVERTEXPOINT(#30);#41=IFCVERTEXPOINT(#31);#42=IFCEDGE(#40,#41);#43=IFCORIENTEDEDGE(*,*,#42,.T.);
    #44=IFCORIENTEDEDGE(*,*,#42,.F.);#50=IFCCIRCLEPROFILEDEF(.AREA.,$,#22,1.);#51=IFCCIRCLEPROFILEDEF(.CURVE.,$,#22,1.);
    #60=IFCWALL(G,..);#61=IFCSPACE(G,..);#62=IFCSIUNIT(*,.LENGTHUNIT.,$,.METRE.);#63=IFCSIUNIT(*,.TIMEUNIT.,$,.SECOND.);";

/// For each release, lines of a rule's name and the instances. A line that starts with `#` continues the one before.
pub(crate) const CASES: [(Release, &str); 3] = [(IFC2X3, OF_IFC2X3), (IFC4, OF_IFC4), (IFC4X3, OF_IFC4X3)];

const OF_IFC2X3: &str = "
IfcCalendarDate.WR21 #1=IFCCALENDARDATE(29,2,[1900|2000]);
IfcCalendarDate.WR21 #1=IFCCALENDARDATE(31,[4|5],2026);
IfcHourInDay.WR1 #1=IFCLOCALTIME([24|23],..);
IfcCompoundPlaneAngleMeasure.WR2 #1=IFCSITE(G,$,$,$,$,$,$,$,$,(0,[60|-60],0),..);
IfcNamedUnit.WR1 #1=IFCSIUNIT(*,[.ELECTRICCAPACITANCEUNIT.|.USERDEFINED.],$,.FARAD.);
IfcFanType.WR1 #1=IFCFANTYPE(G,$,$,$,$,$,$,$,[$|'A'],.USERDEFINED.);
IfcProduct.WR1 #1=IFCWALL(G,$,$,$,$,$,#2,$);#2=[IFCPRODUCTDEFINITIONSHAPE|IFCPRODUCTREPRESENTATION]($,$,$);
IfcStair.WR1 #1=IFCSTAIR(G,$,$,$,$,$,[#3|$],..);#2=IFCRELNESTS(G,$,$,$,#1,(#60));#3=IFCPRODUCTDEFINITIONSHAPE($,$,$);
IfcTask.WR1 #1=IFCTASK(G,..);#2=[IFCRELAGGREGATES|IFCRELNESTS](G,$,$,$,#60,(#1));
IfcRelNests.WR1 #1=IFCRELNESTS(G,$,$,$,#60,(#2));#2=[IFCWALLSTANDARDCASE|IFCWALL](G,..);
IfcMove.WR2 #1=IFCMOVE(G,..);#2=IFCRELASSIGNSTOPROCESS(G,$,$,$,(#3),$,#1,$);#3=[IFCWALL|IFCACTOR](G,..);
IfcDocumentReference.WR1 #1=IFCDOCUMENTREFERENCE($,$,['A'|$]);#2=IFCDOCUMENTINFORMATION('A','A',$,(#1),..);
IfcRelSpaceBoundary.WR1 #1=IFCRELSPACEBOUNDARY(G,$,$,$,#61,[#60|$],$,.VIRTUAL.,$);
IfcDoorLiningProperties.WR31 #1=IFCDOORLININGPROPERTIES(G,$,$,$,[$,1.|1.,$],..);
IfcShapeRepresentation.WR24 #1=IFCSHAPEREPRESENTATION($,$,['CSG'|'Tessellation'],(#30));
IfcDimensionCurve.WR51 #1=IFCDIMENSIONCURVE($,$,$);#2=IFCDRAUGHTINGCALLOUT(([#20|#1]));
IfcDimensionCurve.WR52 #1=IFCDIMENSIONCURVE($,$,$);#2=IFCDIMENSIONCURVETERMINATOR($,$,$,#1,.ORIGIN.);
    #3=IFCDIMENSIONCURVETERMINATOR($,$,$,#1,[.ORIGIN.|.TARGET.]);
IfcStructuredDimensionCallout.WR31 #1=IFCSTRUCTUREDDIMENSIONCALLOUT((#2));
    #2=IFCANNOTATIONTEXTOCCURRENCE($,$,['unit'|'unit text']);
IfcTextureMap.WR11 #1=IFCTEXTUREMAP($);#2=IFCANNOTATIONSURFACE([#38|#3],#1);#3=IFCFACETEDBREP($);
IfcGeometricSet.WR21 #1=IFCGEOMETRICSET((#38,[#20|#30]));
";

const OF_IFC4: &str = "
IfcPositiveLengthMeasure.WR1 #1=IFCCIRCLE(#22,[0.|1.E-9]);
IfcPositiveLengthMeasure.WR1 #1=IFCPROPERTYLISTVALUE('A',$,(IFCREAL(0.),[IFCPOSITIVELENGTHMEASURE|IFCREAL](-1.)),$);
IfcPositiveInteger.WR1 #1=IFCTRIANGULATEDFACESET($,$,$,((1,10,100),(2, [0|20],3)),$);
IfcPositiveInteger.WR1 #1=IFCINDEXEDPOLYGONALFACE((1,[-2,-3|+2,03]));
IfcPositiveInteger.WR1 #1=IFCINDEXEDPOLYCURVE($,(IFCLINEINDEX(([0|1],2))),$);
IfcBoxAlignment.WR1 #1=IFCTEXTLITERALWITHEXTENT('A',#22,.LEFT.,$,['CENTER'|'center']);
IfcCartesianPoint.CP2Dor3D #1=IFCCARTESIANPOINT(([1.|1.,2.]));
IfcDirection.MagnitudeGreaterZero #1=IFCDIRECTION((0.,[-0.|1.E-300]));
IfcAxis2Placement3D.LocationIs3D #1=IFCAXIS2PLACEMENT3D([#20|'not a point'],$,$);
IfcAxis2Placement3D.AxisToRefDirPosition #1=IFCAXIS2PLACEMENT3D(#30,#33,[#34|#32]);
IfcAxis2Placement3D.AxisAndRefDirProvision #1=IFCAXIS2PLACEMENT3D(#30,#33,[$|#32]);
IfcLocalPlacement.WR21 #1=IFCLOCALPLACEMENT(#2,#35);#2=IFCLOCALPLACEMENT($,[#22|#35]);
IfcGridAxis.WR2 #1=IFCGRIDAXIS($,#23,.T.);#2=IFCGRID(G,$,$,$,$,$,$,(#1),[(#1)|$],..);
IfcCartesianTransformationOperator2DnonUniform.Scale2GreaterZero
    #1=IFCCARTESIANTRANSFORMATIONOPERATOR2DNONUNIFORM($,$,#20,-1.,[$|1.]);
IfcLine.SameDim #1=IFCLINE([#30|#20],#2);#2=IFCVECTOR(#21,1.);
IfcPolyline.SameDim #1=IFCPOLYLINE((#20,#20,[#30|#999]));
IfcArbitraryClosedProfileDef.WR1 #1=IFCARBITRARYCLOSEDPROFILEDEF(.AREA.,$,#2);#2=IFCCOMPOSITECURVE((#3),.F.);
    #3=IFCCOMPOSITECURVESEGMENT(.CONTINUOUS.,.T.,#4);#4=IFCTRIMMEDCURVE(#5,..);#5=IFCCIRCLE([#35|#22],1.);
IfcIndexedPolyCurve.Consecutive #1=IFCINDEXEDPOLYCURVE($,(IFCLINEINDEX((1,2)),IFCARCINDEX(([3|2],4,5))),$);
IfcTrimmedCurve.Trim1ValuesConsistent #1=IFCTRIMMEDCURVE(#24,(#20,[#30|IFCPARAMETERVALUE(0.)]),..);
IfcCompositeCurve.CurveContinuous #1=IFCCOMPOSITECURVE(([#2,#3|#3,#2]),.F.);
    #2=IFCCOMPOSITECURVESEGMENT(.DISCONTINUOUS.,.T.,#23);#3=IFCCOMPOSITECURVESEGMENT(.CONTINUOUS.,.T.,#23);
IfcSeamCurve.SameSurface #1=IFCSEAMCURVE(#37,(#2,#3),$);#2=IFCPCURVE(#38,#23);#3=IFCPCURVE(#4,#23);
    #4=IFCPLANE(#5);#5=IFCAXIS2PLACEMENT3D(#6,$,$);#6=IFCCARTESIANPOINT((0.,0.,[1.|0.]));
IfcIntersectionCurve.DistinctSurfaces #1=IFCINTERSECTIONCURVE(#37,(#2,#3),$);#2=IFCPCURVE(#4,#23);#3=IFCPCURVE(#5,#23);
    #4=IFCCURVEBOUNDEDPLANE(#38,#23,(#23,#24));#5=IFCCURVEBOUNDEDPLANE(#38,#23,(#24,[#23|#37]));
IfcBSplineCurveWithKnots.ConsistentBSpline #1=IFCBSPLINECURVEWITHKNOTS(1,(#20,#20),$,$,$,(2,[1|2]),(0.,1.),$);
IfcBSplineCurveWithKnots.ConsistentBSpline #1=IFCBSPLINECURVEWITHKNOTS(1,(#20,#20),$,$,$,(2,2),(0.,[0.|1.]),$);
IfcBSplineCurveWithKnots.ConsistentBSpline
    #1=IFCBSPLINECURVEWITHKNOTS(1,(#20,#20,#20),$,$,$,([1,2,2|2,1,2]),(0.,1.,2.),$);
IfcBSplineCurveWithKnots.ConsistentBSpline #1=IFCBSPLINECURVEWITHKNOTS(2,(#20,#20[|,#20]),$,$,$,(3,[2|3]),(0.,1.),$);
IfcBSplineSurfaceWithKnots.VDirectionConstraints
    #1=IFCBSPLINESURFACEWITHKNOTS(1,[1|2],((#30,#30,#30),(#30,#30,#30)),$,$,$,$,(2,2),(3,3),(0.,1.),(0.,1.),$);
IfcRationalBSplineCurveWithKnots.WeightsGreaterZero
    #1=IFCRATIONALBSPLINECURVEWITHKNOTS(1,(#20,#20),$,$,$,$,$,$,(1.,[0.|2.]));
IfcRationalBSplineSurfaceWithKnots.WeightValuesGreaterZero
    #1=IFCRATIONALBSPLINESURFACEWITHKNOTS(1,1,((#30,#30),(#30,#30)),$,$,$,$,$,$,$,$,$,((1.,1.),(1.,[0.|2.])));
IfcRectangularTrimmedSurface.UsenseCompatible #1=IFCRECTANGULARTRIMMEDSURFACE(#38,0.,0.,1.,1.,[.F.|.T.],.T.);
IfcIShapeProfileDef.ValidFilletRadius #1=IFCISHAPEPROFILEDEF(.AREA.,$,$,10.,20.,2.,1.,[4.5|4.],..);
IfcAsymmetricIShapeProfileDef.ValidFlangeThickness #1=IFCASYMMETRICISHAPEPROFILEDEF(.AREA.,$,$,9.,4.,1.,2.,$,9.,[2.|$],..);
IfcCompositeProfileDef.InvariantProfileType #1=IFCCOMPOSITEPROFILEDEF(.AREA.,$,(#50,[#51|#50]),$);
IfcSweptAreaSolid.SweptAreaType #1=IFCEXTRUDEDAREASOLID([#51|#50],$,#33,1.);
IfcExtrudedAreaSolid.ValidExtrusionDirection #1=IFCEXTRUDEDAREASOLID(#50,$,[#32|#34],1.);
IfcExtrudedAreaSolidTapered.CorrectProfileAssignment #1=IFCEXTRUDEDAREASOLIDTAPERED(#50,$,#33,1.,#2);
    #2=IFCDERIVEDPROFILEDEF(.AREA.,$,[#51|#50],..);
IfcRevolvedAreaSolid.AxisStartInXY #1=IFCREVOLVEDAREASOLID(#50,$,#2,1.);#2=IFCAXIS1PLACEMENT([#31|#30],#32);
IfcRevolvedAreaSolid.AxisDirectionInXY #1=IFCREVOLVEDAREASOLID(#50,$,#2,1.);#2=IFCAXIS1PLACEMENT(#30,[$|#32]);
IfcBooleanResult.FirstOperandClosed #1=IFCBOOLEANRESULT(.UNION.,#2,$);#2=IFCPOLYGONALFACESET($,[$|.T.],..);
IfcBooleanResult.SameDim #1=IFCBOOLEANRESULT(.UNION.,#2,[#20|#2]);#2=IFCSPHERE(#35,1.);
IfcEdgeLoop.IsClosed #1=IFCEDGELOOP((#43,[#43|#44]));
IfcEdgeLoop.IsContinuous #1=IFCEDGELOOP((#43,[#43|#44]));
IfcAdvancedFace.ApplicableEdgeCurves #1=IFCADVANCEDFACE((#2),#38,.T.);#2=IFCFACEBOUND(#3,.T.);#3=IFCEDGELOOP((#4));
    #4=IFCORIENTEDEDGE(*,*,#5,.T.);#5=IFCEDGECURVE(#40,#41,[#6|#37],.T.);#6=IFCINTERSECTIONCURVE(#37,..);
IfcAdvancedBrepWithVoids.VoidsHaveAdvancedFaces #1=IFCADVANCEDBREPWITHVOIDS($,(#2));#2=IFCCLOSEDSHELL((#3));
    #3=[IFCADVANCEDFACE|IFCFACE]($,..);
IfcShapeModel.WR11 #1=IFCSHAPEREPRESENTATION($,..);#2=IFCREPRESENTATIONMAP($,#1);#3=IFCSHAPEASPECT([(#1)|$],..);
IfcShapeRepresentation.CorrectItemsForType #1=IFCSHAPEREPRESENTATION($,$,'Curve2D',(#23,[#37|#24]));
IfcShapeRepresentation.CorrectItemsForType #1=IFCSHAPEREPRESENTATION($,$,'BoundingBox',([#2,#2|#2]));
    #2=IFCBOUNDINGBOX(#30,1.,1.,1.);
IfcShapeRepresentation.CorrectItemsForType #1=IFCSHAPEREPRESENTATION($,$,'GeometricCurveSet',(#2));
    #2=IFCGEOMETRICSET(([#38|#37]));
IfcShapeRepresentation.CorrectItemsForType #1=IFCSHAPEREPRESENTATION($,$,['SweptSolid'|'AdvancedSweptSolid'],(#2));
    #2=IFCEXTRUDEDAREASOLIDTAPERED(#50,..);
IfcShapeRepresentation.CorrectItemsForType #1=IFCSHAPEREPRESENTATION($,$,['Tessellation'|'Something else'],(#30));
IfcTopologyRepresentation.WR23 #1=IFCTOPOLOGYREPRESENTATION($,$,['Vertex'|'Edge'],(#42));
IfcGeometricRepresentationContext.North2D #1=IFCGEOMETRICREPRESENTATIONCONTEXT($,$,3,$,#35,[#32|#21]);
IfcRepresentationContextSameWCS #2=IFCGEOMETRICREPRESENTATIONCONTEXT($,$,3,$,#35,$);
    #1=IFCGEOMETRICREPRESENTATIONCONTEXT($,$,3,$,#3,$);#3=IFCAXIS2PLACEMENT3D(#31,[#34|#33],#32);
IfcRepresentationContextSameWCS #2=IFCGEOMETRICREPRESENTATIONCONTEXT($,$,3,1.E-5,#35,$);
    #1=IFCGEOMETRICREPRESENTATIONCONTEXT($,$,2,[1.E-3|1.E-5],#22,$);
IfcCurveStyle.MeasureOfWidth #1=IFCCURVESTYLE($,$,IFCDESCRIPTIVEMEASURE(['thick'|'by layer']),..);
IfcFillAreaStyle.ConsistentHatchStyleDef #1=IFCFILLAREASTYLE($,(#2,#3),$);#2=IFCCOLOURRGB($,0.,0.,0.);
    #3=[IFCEXTERNALLYDEFINEDHATCHSTYLE|IFCFILLAREASTYLETILES]($,..);
IfcBlobTexture.RasterCodeByteStream #1=IFCBLOBTEXTURE(.T.,.T.,$,$,$,'PNG',\"[1|0]7F\");
IfcPixelTexture.PixelAsByteAndSameLength #1=IFCPIXELTEXTURE(.T.,.T.,$,$,$,2,1,1,(\"0FF\",\"0FF[FF|]\"));
IfcPresentationLayerAssignment.ApplicableItems #1=IFCPRESENTATIONLAYERASSIGNMENT('A',$,(#30,[#40|#31]),$);
IfcObject.UniquePropertySetNames #1=IFCWALL(G,..);#2=IFCRELDEFINESBYPROPERTIES(G,$,'B',$,(#1),#4);
    #3=IFCRELDEFINESBYPROPERTIES(G,$,'B',$,(#1),IFCPROPERTYSETDEFINITIONSET((#4,#5)));
    #4=IFCPROPERTYSET(G,$,'A',..);#5=[IFCPROPERTYSET|IFCELEMENTQUANTITY](G,$,'A',..);
IfcPropertySet.UniquePropertyNames #1=IFCPROPERTYSET(G,$,'A',$,(#2,#3));#2=IFCPROPERTYSINGLEVALUE('\\X\\41',..);
    #3=IFCPROPERTYSINGLEVALUE(['A'|'a'],..);
IfcWall.CorrectTypeAssigned #1=IFCWALL(G,..);#2=IFCRELDEFINESBYTYPE(G,$,$,$,(#1),#3);#3=[IFCWINDOWTYPE|IFCWALLTYPE](G,..);
IfcTransformer.CorrectTypeAssigned #1=IFCTRANSFORMER(G,..);#2=IFCRELDEFINESBYTYPE(G,$,$,$,([#1|#60]),#3);
    #3=IFCTRANSFORMERTYPE(G,..);
IfcWallStandardCase.HasMaterialLayerSetUsage #1=IFCWALLSTANDARDCASE(G,..);#2=IFCRELASSOCIATESMATERIAL(G,$,$,$,(#1,#1),#3);
    #3=[IFCMATERIALLAYERSET|IFCMATERIALLAYERSETUSAGE]($,..);
IfcZone.WR1 #1=IFCZONE(G,..);#2=IFCRELASSIGNSTOGROUP(G,$,$,$,([#60|#61]),$,#1);
IfcRelAssigns.WR1 #1=IFCRELASSIGNSTOGROUP(G,$,$,$,(#60),[.ACTOR.|.PRODUCT.],$);
IfcRelAggregates.NoSelfReference #1=IFCRELAGGREGATES(G,$,$,$,#60,([#60|#61]));
IfcRelSpaceBoundary.CorrectPhysOrVirt #1=IFCRELSPACEBOUNDARY(G,$,$,$,#61,#60,$,[.VIRTUAL.|.PHYSICAL.],$);
IfcRelSpaceBoundary.CorrectPhysOrVirt #1=IFCRELSPACEBOUNDARY(G,$,$,$,#61,#60,$,[IFCREAL(1.)|.NOTDEFINED.],$);
IfcRelDeclares.NoSelfReference #1=IFCRELDECLARES(G,$,$,$,IFCREAL(1.),(#60,IFCREAL([1.|2.])));
IfcGridAxis.WR1 #1=IFCGRIDAXIS($,#2,.T.);#2=IFCTRIMMEDCURVE([#37|#30],..);
IfcPropertyListValue.WR31 #1=IFCPROPERTYLISTVALUE('A',$,[(IFCLABEL('a'),IFCTEXT('b'))|$],$);
IfcPropertyEnumeratedValue.WR21 #1=IFCPROPERTYENUMERATEDVALUE('A',$,(IFCLABEL(['c'|'b'])),#2);
    #2=IFCPROPERTYENUMERATION('A',(IFCLABEL('a'),IFCLABEL('b')),$);
IfcQuantityLength.WR21 #1=IFCQUANTITYLENGTH('A',$,[#63|#62],1.,$);
IfcOwnerHistory.CorrectChangeAction #1=IFCOWNERHISTORY($,$,$,.ADDED.,[$|0],..);
IfcTable.WR1 #1=IFCTABLE($,(#2,#3),$);#2=IFCTABLEROW((IFCREAL(1.)),.T.);#3=IFCTABLEROW((IFCREAL(1.)[,IFCREAL(1.)|]),$);
IfcTable.WR2 #1=IFCTABLE($,(#2,#3),$);#2=IFCTABLEROW($,.T.);#3=IFCTABLEROW($,[.T.|.F.]);
IfcNamedUnit.WR1 #1=IFCSIUNIT(*,[.AREAUNIT.|.ELECTRICCAPACITANCEUNIT.],$,.FARAD.);
IfcNamedUnit.WR1 #1=IFCCONVERSIONBASEDUNIT(#2,.AREAUNIT.,'A',$);#2=IFCDIMENSIONALEXPONENTS([1|2],0,0,0,0,0,0);
IfcUnitAssignment.WR01 #1=IFCUNITASSIGNMENT((#62,#2));#2=IFCSIUNIT(*,[.LENGTHUNIT.|.AREAUNIT.],.MILLI.,.METRE.);
IfcWall.CorrectPredefinedType #1=(IFCBUILDINGELEMENT()IFCELEMENT($)IFCOBJECT([$|'A'])IFCOBJECTDEFINITION()\
    IFCPRODUCT($,$)IFCROOT(G,$,$,$)IFCWALL(.USERDEFINED.));
";

const OF_IFC4X3: &str = "
IfcShapeRepresentation.CorrectItemsForType #1=IFCSHAPEREPRESENTATION($,$,['Curve2D'|'Curve3D'],(#2));
    #2=IFCGRADIENTCURVE((#3),..);#3=IFCCURVESEGMENT(.CONTINUOUS.,#22,$,$,#24);
IfcArbitraryOpenProfileDef.WR12 #1=IFCARBITRARYOPENPROFILEDEF(.CURVE.,$,#2);#2=IFCPOLYNOMIALCURVE([$|#22],(1.),(1.),$);
IfcPolynomialCurve.CorrectPositionDim #1=IFCPOLYNOMIALCURVE([#22|#35],(1.),$,(1.));
IfcCompositeCurveOnSurface.SameSurface #1=IFCCOMPOSITECURVEONSURFACE((#2,#3),.F.);
    #2=IFCCOMPOSITECURVESEGMENT($,.T.,#4);#3=IFCCOMPOSITECURVESEGMENT($,.T.,#5);#4=IFCPCURVE(#38,#23);
    #5=IFCSURFACECURVE(#37,(#6),$);#6=IFCPCURVE([#39|#38],#23);
IfcRepresentationContextSameWCS #2=IFCGEOMETRICREPRESENTATIONCONTEXT($,$,3,$,#35,$);
    #1=IFCGEOMETRICREPRESENTATIONCONTEXT($,$,3,$,#3,$);#3=IFCAXIS2PLACEMENT3D([#31|#30],$,$);
IfcRepresentationContextSameWCS #2=IFCGEOMETRICREPRESENTATIONCONTEXT($,$,3,$,#35,$);
    #1=IFCGEOMETRICREPRESENTATIONCONTEXT($,$,3,$,#3,$);#3=IFCAXIS2PLACEMENT3D(#30,#4,#32);
    #4=IFCDIRECTION((0.,0.,1.[,0.|]));
IfcSectionedSurface.NoOffsets #1=IFCSECTIONEDSURFACE(#37,(#2),$);#2=IFCAXIS2PLACEMENTLINEAR(#3,$,$);
    #3=IFCPOINTBYDISTANCEEXPRESSION(IFCLENGTHMEASURE(0.),[1.|$],$,$,#37);
IfcRigidOperation.SameCoordinateType #1=IFCRIGIDOPERATION($,$,IFCLENGTHMEASURE(1.),[IFCREAL|IFCPOSITIVELENGTHMEASURE](1.),$);
IfcCoordinateReferenceSystem.NameOrWKT #1=IFCPROJECTEDCRS($,..);#2=IFCWELLKNOWNTEXT('A',[$|#1]);
IfcTransformer.CorrectTypeAssigned #1=IFCTRANSFORMER(G,..);#2=IFCRELDEFINESBYTYPE(G,$,$,$,(#1),#3);
    #3=[IFCWALLTYPE|IFCTRANSFORMERTYPE](G,..);
";
