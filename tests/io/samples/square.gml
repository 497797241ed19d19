Creator "a program"
graph [
  directed 1
  node [ id 0 label "1" ] node [ id 1 label "2" ] node [ id 2 label "3" ]
  # The corner, the tail and a vertex apart
  node [ id 3 label "4" graphics [ x 1.0 ] ] node [ id 4 label "5" ] node [ id 5 label "6" ]
  edge [ source 0 target 1 weight 1.5 ]
  edge [ source 1 target 2 weight 2 ]
  edge [ source 2 target 3 weight 1200.25 ]
  edge [ source 0 target 3 weight 7 ]
  edge [ source 3 target 4 weight 0 ]
]
