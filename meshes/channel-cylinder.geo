// Schaefer and Turek's channel, 2.2 by 0.41, with a cylinder of diameter 0.1 just below its middle.
DefineConstant[near = 0.02, wake = 0.09, far = 0.2]; // cell sizes
DefineConstant[radius = 0.05];
x[] = {0, 0.5, 2.2, 2.2, 0.5, 0};
size[] = {wake, wake, far, far, wake, wake};
For k In {0:5}
  Point(1 + k) = {x[k], k < 3 ? 0 : 0.41, 0, size[k]};
EndFor
For k In {0:5}
  Line(1 + k) = {1 + k, 1 + (k + 1)%6};
EndFor
Point(10) = {0.2, 0.2, 0};
For k In {0:3}
  Point(11 + k) = {0.2 + radius*Cos(k*Pi/2), 0.2 + radius*Sin(k*Pi/2), 0, near};
EndFor
For k In {0:3}
  Circle(11 + k) = {11 + k, 10, 11 + (k + 1)%4};
EndFor
Curve Loop(1) = {1:6};
Curve Loop(2) = {11:14};
Plane Surface(1) = {1, 2};
Physical Curve("walls", 1) = {1, 2, 4, 5};
Physical Curve("outlet", 2) = {3};
Physical Curve("inlet", 3) = {6};
Physical Curve("cylinder", 4) = {11:14};
Physical Surface("fluid") = {1};
