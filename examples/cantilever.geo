// A cantilever of 6000 x 600 mm, in eight-node cells. Mesh it with: gmsh -2 cantilever.geo
Point(1) = {0, 0, 0};
Point(2) = {6000, 0, 0};
Point(3) = {6000, 600, 0};
Point(4) = {0, 600, 0};
Line(1) = {1, 2};
Line(2) = {2, 3};
Line(3) = {3, 4};
Line(4) = {4, 1};
Curve Loop(1) = {1:4};
Plane Surface(1) = {1};

Transfinite Curve{1, 3} = 21;
Transfinite Curve{2, 4} = 5;
Transfinite Surface{1};
Recombine Surface{1};
Mesh.ElementOrder = 2;
Mesh.SecondOrderIncomplete = 1;

Physical Surface("timber") = {1};
Physical Curve("left") = {4};
Physical Curve("right") = {2};
