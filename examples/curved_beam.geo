// A curved beam 600 mm deep whose soffit has a radius of 6000 mm. Mesh it with: gmsh -2 curved_beam.geo
radius = 6000;
depth = 600;
half_angle = 15 * Pi / 180;
leg = 2500;

Point(1) = {0, -radius, 0};
For side In {0:1}
  r = radius + side * depth;
  x = r * Sin(half_angle);
  y = r * Cos(half_angle) - radius;
  Point(10 * side + 11) = {-x - leg * Cos(half_angle), y - leg * Sin(half_angle), 0};
  Point(10 * side + 12) = {-x, y, 0};
  Point(10 * side + 13) = {x, y, 0};
  Point(10 * side + 14) = {x + leg * Cos(half_angle), y - leg * Sin(half_angle), 0};
  Line(10 * side + 11) = {10 * side + 11, 10 * side + 12};
  Circle(10 * side + 12) = {10 * side + 12, 1, 10 * side + 13};
  Line(10 * side + 13) = {10 * side + 13, 10 * side + 14};
EndFor
For i In {1:4}
  Line(i) = {10 + i, 20 + i};
EndFor
For i In {1:3}
  Curve Loop(i) = {10 + i, i + 1, -(20 + i), -i};
  Plane Surface(i) = {i};
EndFor

Transfinite Curve{1:4} = 11;
Transfinite Curve{12, 22} = 62;
Transfinite Curve{11, 13, 21, 23} = 11;
Transfinite Surface{1:3};
Recombine Surface{1:3};
Mesh.ElementOrder = 2;
Mesh.SecondOrderIncomplete = 1;

Physical Surface("timber") = {1:3};
Physical Curve("soffit") = {11:13};
Physical Curve("top") = {21:23};
Physical Curve("left_end") = {1};
Physical Curve("right_end") = {4};
