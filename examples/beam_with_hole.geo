// A beam of 6000 x 600 mm with a round hole near its left support. Mesh it with: gmsh -2 beam_with_hole.geo
radius = 90;
centre = 1200;

Point(1) = {0, 0, 0, 100};
Point(2) = {200, 0, 0, 100};
Point(3) = {5800, 0, 0, 200};
Point(4) = {6000, 0, 0, 200};
Point(5) = {6000, 600, 0, 200};
Point(6) = {0, 600, 0, 200};
For i In {1:6}
  Line(i) = {i, i % 6 + 1};
EndFor

Point(10) = {centre, 300, 0};
For i In {0:3}
  Point(11 + i) = {centre + radius * Cos((2 * i + 1) * Pi / 4), 300 + radius * Sin((2 * i + 1) * Pi / 4), 0, 12};
EndFor
For i In {0:3}
  Circle(11 + i) = {11 + i, 10, 11 + (i + 1) % 4};
EndFor

Curve Loop(1) = {1:6};
Curve Loop(2) = {11:14};
Plane Surface(1) = {1, 2};

// Cells grow with the distance from the hole.
Field[1] = MathEval;
Field[1].F = Sprintf("12 + 0.4 * Abs(Sqrt((x - %g)^2 + (y - 300)^2) - %g)", centre, radius);
Background Field = 1;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeMax = 200;
Mesh.ElementOrder = 2;

Physical Surface("timber") = {1};
Physical Curve("top") = {5};
Physical Curve("left_bearing") = {1};
Physical Curve("right_bearing") = {3};
Physical Point("rim") = {11};
