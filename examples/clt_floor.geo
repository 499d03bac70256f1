// A floor of two spans with a round opening. Mesh it with: gmsh -2 clt_floor.geo
SetFactory("OpenCASCADE");
Rectangle(1) = {0, 0, 0, 4500, 3000};
Rectangle(2) = {4500, 0, 0, 3500, 3000};
Disk(3) = {6300, 1500, 0, 450};
BooleanDifference(4) = {Surface{2}; Delete;}{Surface{3}; Delete;};
BooleanFragments{Surface{1, 4}; Delete;}{}

Mesh.MeshSizeMax = 350;
Mesh.MeshSizeFromCurvature = 24;
Mesh.ElementOrder = 2;

Physical Surface("floor") = Surface{:};
Physical Curve("left_wall") = Curve In BoundingBox{-1, -1, -1, 1, 3001, 1};
Physical Curve("middle_wall") = Curve In BoundingBox{4499, -1, -1, 4501, 3001, 1};
Physical Curve("right_wall") = Curve In BoundingBox{7999, -1, -1, 8001, 3001, 1};
