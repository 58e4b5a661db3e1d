"""The steps of EM, Monte Carlo EM and the Gibbs sampler for the degradation model."""
