// A channel of height 1 with a smooth bump of height 0.1 on its floor.
size = 0.15;
For k In {0:40}
  x = k/20 - 1;
  Point(100 + k) = {x, 0.1*Cos(Pi*x/2)^4, 0, size/1.5};
EndFor
Point(1) = {-2, 0, 0, size};
Point(2) = {2, 0, 0, size};
Point(3) = {2, 1, 0, size};
Point(4) = {-2, 1, 0, size};
Line(1) = {1, 100};
BSpline(2) = {100:140};
Line(3) = {140, 2};
Line(4) = {2, 3};
Line(5) = {3, 4};
Line(6) = {4, 1};
Curve Loop(1) = {1:6};
Plane Surface(1) = {1};
Physical Curve("floor") = {1, 2, 3};
Physical Curve("outlet") = {4};
Physical Curve("ceiling") = {5};
Physical Curve("inlet") = {6};
Physical Surface("air") = {1};
