// A quarter of a square plate of side 8, with a hole of radius 1 in its middle.
Point(1) = {0, 0, 0};
Point(2) = {1, 0, 0, 0.15};
Point(3) = {4, 0, 0, 0.8};
Point(4) = {4, 4, 0, 1};
Point(5) = {0, 4, 0, 0.8};
Point(6) = {0, 1, 0, 0.15};
For k In {2:5}
  Line(k) = {k, k + 1};
EndFor
Circle(6) = {6, 1, 2};
Curve Loop(1) = {2:6};
Plane Surface(1) = {1};
Physical Curve("bottom") = {2};
Physical Curve("right") = {3};
Physical Curve("top") = {4};
Physical Curve("left") = {5};
Physical Curve("hole") = {6};
Physical Surface("plate") = {1};
