// A prism of volume 3, over the triangle (0, 0), (2, 0), (0, 3). The .msh files are from Gmsh 4.8:
//   gmsh -3 wedge.geo -format msh41|msh22 [-bin] [-order 2]
// and wedge.1.node and wedge.1.ele from TetGen 1.5: tetgen -pqa0.3 -A wedge.stl
Point(1) = {0, 0, 0, 5};
Point(2) = {2, 0, 0, 5};
Point(3) = {0, 3, 0, 5};
Point(4) = {9, 9, 9, 5};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 1};
Curve Loop(1) = {1, 2, 3};
Plane Surface(1) = {1};
Extrude {0, 0, 1} { Surface{1}; }
Physical Point("apart") = {4};
Physical Surface("floor") = {1};
Physical Volume("solid") = {1};
Physical Volume("again") = {1};
