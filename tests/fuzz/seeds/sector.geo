// A sector of an annulus, a radian wide: triangles inside, quads outside. Its area is 4.
For k In {1:3}
  Point(k) = {k, 0, 0, 0.6}; Point(k + 3) = {k*Cos(1), k*Sin(1), 0, 0.6};
EndFor
Point(7) = {0, 0, 0};
Line(1) = {1, 2}; Line(2) = {2, 3}; Line(3) = {4, 5}; Line(4) = {5, 6};
Circle(5) = {1, 7, 4}; Circle(6) = {2, 7, 5}; Circle(7) = {3, 7, 6};
Curve Loop(1) = {1, 6, -3, -5}; Plane Surface(1) = {1};
Curve Loop(2) = {6, 4, -7, -2}; Plane Surface(2) = {2};
Transfinite Curve{1:4} = 3; Transfinite Curve{5:7} = 5;
Transfinite Surface{1, 2}; Recombine Surface{2};
Periodic Curve{3, 4} = {1, 2} Rotate{{0, 0, 1}, {0, 0, 0}, 1};
Physical Curve("start", 1) = {1, 2}; Physical Curve("end", 2) = {3, 4};
Physical Curve("hub", 3) = {5}; Physical Curve("between", 4) = {6}; Physical Curve(5) = {7};
Physical Surface("inner", 11) = {1}; Physical Surface("outer", 12) = {2};
