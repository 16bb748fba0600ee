// The ring between a cylinder of radius 1 and a far circle of radius 5.
radius[] = {1, 5};
size[] = {0.35, 0.6};
Point(1) = {0, 0, 0};
For ring In {0:1}
  first = 10*(ring + 1);
  For k In {0:3}
    Point(first + k) = {radius[ring]*Cos(k*Pi/2), radius[ring]*Sin(k*Pi/2), 0, size[ring]};
  EndFor
  For k In {0:3}
    Circle(first + k) = {first + k, 1, first + (k + 1)%4};
  EndFor
  Curve Loop(ring + 1) = {first:first + 3};
EndFor
Plane Surface(1) = {2, 1};
Physical Curve("cylinder") = {10:13};
Physical Curve("far") = {20:23};
Physical Surface("air") = {1};
