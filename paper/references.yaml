loukrezis:
  type: article
  title: Assessing the Performance of Leja and Clenshaw-Curtis Collocation for Computational Electromagnetics with Random Input Data
  author: ["Loukrezis, D.", "Römer, U.", "De Gersem, H."]
  date: 2019
  page-range: 33-57
  parent: {type: periodical, title: International Journal for Uncertainty Quantification, volume: 9, issue: 1}
pels:
  type: article
  title: Optimization of a Stern-Gerlach Magnet by Magnetic Field-Circuit Coupling and Isogeometric Analysis
  author: ["Pels, A.", "Bontinck, Z.", "Corno, J.", "De Gersem, H.", "Schöps, S."]
  date: 2015
  parent: {type: periodical, title: IEEE Transactions on Magnetics, volume: 51}
narayan:
  type: article
  title: Adaptive Leja Sparse Grid Constructions for Stochastic Collocation and High-Dimensional Approximation
  author: ["Narayan, A.", "Jakeman, J. D."]
  date: 2014
  parent: {type: periodical, title: SIAM Journal on Scientific Computing, volume: 36}
gerstner:
  type: article
  title: Dimension-Adaptive Tensor-Product Quadrature
  author: ["Gerstner, T.", "Griebel, M."]
  date: 2003
  page-range: 65-87
  parent: {type: periodical, title: Computing, volume: 71}
saltelli:
  type: article
  title: Making Best Use of Model Evaluations to Compute Sensitivity Indices
  author: "Saltelli, A."
  date: 2002
  page-range: 280-297
  parent: {type: periodical, title: Computer Physics Communications, volume: 145}
