# Seven brands of canned tuna, with Poisson demand fitted to 338 weeks of their real sales.
#
# The sales are the `tuna` data of the R package bayesm 3.1-5. Their source is the Dominick's
# database of the Kilts Center for Marketing, University of Chicago Booth School of Business
# (Chevalier, Kashyap and Rossi, 2003). Only the fitted parameters are here.
name: tuna
rounds: 20000
seed: 1
defaults:
  knows: {beta: [0.5, 12], gamma: [-4, 4]}
sellers:
  - name: starkist
    price: [0.43, 0.97]
    cost: 0.56
    demand:
      family: poisson
      intercept: 9.826
      dispersion: 26537
      beta: 7.015
      gamma: {chicken_sea: 0.228, bumble_solid: -0.103, bumble_chunk: 2.695, geisha: 0.999, bumble_large: 0.234, hh_lite: 1.458}
  - name: chicken_sea
    price: [0.29, 0.92]
    cost: 0.57
    demand:
      family: poisson
      intercept: 15.768
      dispersion: 27894
      beta: 8.384
      gamma: {starkist: 3.357, bumble_solid: -1.919, bumble_chunk: -0.002, geisha: 0.796, bumble_large: 0.246, hh_lite: -1.708}
  - name: bumble_solid
    price: [1.50, 1.85]
    cost: 1.24
    demand:
      family: poisson
      intercept: 12.885
      dispersion: 245
      beta: 3.466
      gamma: {starkist: 0.267, chicken_sea: 0.290, bumble_chunk: -0.565, geisha: 1.021, bumble_large: 0.059, hh_lite: -1.011}
  - name: bumble_chunk
    price: [0.39, 0.99]
    cost: 0.55
    demand:
      family: poisson
      intercept: 11.775
      dispersion: 10505
      beta: 8.231
      gamma: {starkist: 3.036, chicken_sea: 2.134, bumble_solid: -0.804, geisha: -0.675, bumble_large: 0.483, hh_lite: 0.573}
  - name: geisha
    price: [1.22, 1.58]
    cost: 1.08
    demand:
      family: poisson
      intercept: 12.821
      dispersion: 182
      beta: 3.633
      gamma: {starkist: -0.225, chicken_sea: -0.174, bumble_solid: 0.151, bumble_chunk: 0.005, bumble_large: 0.129, hh_lite: 0.059}
  - name: bumble_large
    price: [2.99, 3.52]
    cost: 2.58
    demand:
      family: poisson
      intercept: 10.244
      dispersion: 113
      beta: 1.074
      gamma: {starkist: 0.138, chicken_sea: 0.164, bumble_solid: -0.195, bumble_chunk: 0.243, geisha: 0.483, hh_lite: -0.626}
  - name: hh_lite
    price: [0.49, 0.86]
    cost: 0.54
    demand:
      family: poisson
      intercept: 12.462
      dispersion: 6827
      beta: 6.347
      gamma: {starkist: 2.226, chicken_sea: 0.348, bumble_solid: 0.464, bumble_chunk: -0.415, geisha: 0.847, bumble_large: -0.766}
