// A square basin of 500 km in metres, with an island of 80 km across.
side = 500e3; h = 50e3; cx = 340e3; cy = 150e3; r = 40e3;
Point(1) = {0,0,0,h}; Point(2) = {side,0,0,h}; Point(3) = {side,side,0,h}; Point(4) = {0,side,0,h};
Point(5) = {cx,cy,0,h}; Point(6) = {cx+r,cy,0,h/3}; Point(7) = {cx-r,cy,0,h/3};
Line(1) = {1,2}; Line(2) = {2,3}; Line(3) = {3,4}; Line(4) = {4,1};
Circle(5) = {6,5,7}; Circle(6) = {7,5,6};
Curve Loop(1) = {1:4}; Curve Loop(2) = {5,6};
Plane Surface(1) = {1,2};
Physical Curve("coast") = {1:6};
Physical Surface("sea") = {1};
Mesh.ElementOrder = 2;
