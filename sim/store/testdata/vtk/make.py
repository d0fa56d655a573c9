"""Writes these samples with VTK 9.1: a cube of one hexahedron, with a line that a mesh leaves out."""
from vtkmodules import vtkCommonCore as core, vtkCommonDataModel as model, vtkIOLegacy, vtkIOXML

cube, points = model.vtkUnstructuredGrid(), core.vtkPoints()
height, part = core.vtkFloatArray(), core.vtkIntArray()
height.SetName("height z"), part.SetName("part")
for z in (0, 2):
    for x, y in ((0, 0), (1, 0), (1, 1), (0, 1)):
        points.InsertNextPoint(x, y, z), height.InsertNextValue(z)
cube.SetPoints(points)
cube.InsertNextCell(3, 2, (0, 1)), part.InsertNextValue(-1)
cube.InsertNextCell(12, 8, range(8)), part.InsertNextValue(7)
cube.GetPointData().SetScalars(height), cube.GetCellData().AddArray(part)
for name, settings in {
    "ascii.vtu": {"SetDataModeToAscii": ()},
    "inline-zlib.vtu": {"SetDataModeToBinary": (), "SetByteOrderToBigEndian": ()},
    "base64-lzma.vtu": {"SetCompressorTypeToLZMA": (), "SetHeaderTypeToUInt64": ()},
    "raw-lz4.vtu": {"SetCompressorTypeToLZ4": (), "SetEncodeAppendedData": (0,), "SetBlockSize": (64,)},
    "ascii-42.vtk": {"SetFileVersion": (42,)},
    "binary-51.vtk": {"SetFileTypeToBinary": ()},
}.items():
    writer = vtkIOXML.vtkXMLUnstructuredGridWriter() if name.endswith("u") else vtkIOLegacy.vtkUnstructuredGridWriter()
    for setter, arguments in settings.items():
        getattr(writer, setter)(*arguments)
    writer.SetFileName(name), writer.SetInputData(cube), writer.Write()
