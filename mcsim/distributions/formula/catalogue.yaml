# The families that are given by a formula. Each entry is written as under a config's `families`,
# with these further keys:
#
#   order      the parameters
#   variants   other parameters that a config may give, each as the usual ones in terms of those
#   aliases    other names of the family
#   elsewhere  the same distribution in scipy, or its density in R
#   log_pdf    stands in for a derivative that would lose digits

gamma:
  cdf: gammainc(shape, t/scale)
  variants: [{scale: 1/rate}]
  elsewhere: scipy gamma(shape, scale=scale); R dgamma(t, shape, scale = scale)

generalised_gamma:
  cdf: gammainc(shape, (t/scale)^power)
  order: [shape, power, scale]
  elsewhere: >-
    scipy gengamma(shape, power, scale=scale);
    R flexsurv::dgengamma.orig(t, shape = power, scale = scale, k = shape)

generalised_exponential:
  cdf: (1 - exp(-rate*t))^shape
  order: [shape, rate]
  variants: [{rate: 1/scale}, {shape: alpha, rate: lambda}]
  aliases: [exponentiated_exponential]
  elsewhere: scipy exponweib(shape, 1, scale=1/rate)

exponentiated_weibull:
  cdf: (1 - exp(-(t/scale)^shape))^power
  order: [power, shape, scale]
  elsewhere: scipy exponweib(power, shape, scale=scale)

generalised_inverted_exponential:
  survival: (1 - exp(-scale/t))^shape
  order: [shape, scale]
  variants: [{shape: alpha, scale: lambda}]

inverse_rayleigh:
  cdf: exp(-(scale/t)^2)
  elsewhere: scipy invweibull(2, scale=scale)

gompertz:
  cumulative_hazard: a/b*(exp(b*t) - 1)
  variants: [{a: rate, b: shape}]
  elsewhere: scipy gompertz(a/b, scale=1/b); R flexsurv::dgompertz(t, shape = b, rate = a)

chen:
  cumulative_hazard: lambda*(exp(t^beta) - 1)
  elsewhere: R reliaR::dchen(t, beta, lambda)

lomax:
  survival: (1 + t/scale)^-shape
  order: [shape, scale]
  variants: [{scale: 1/rate}]
  elsewhere: scipy lomax(shape, scale=scale); R VGAM::dlomax(t, scale, shape)

pareto:
  survival: (scale/t)^shape
  support: [scale, inf]
  order: [shape, scale]
  elsewhere: scipy pareto(shape, scale=scale); R actuar::dpareto1(t, shape, min = scale)

burr3:
  cdf: (1 + t^-c)^-k
  aliases: [burr_iii]
  elsewhere: scipy burr(c, k)

burr10:
  cdf: (1 - exp(-(t/scale)^2))^shape
  order: [shape, scale]
  aliases: [burr_x, generalised_rayleigh]
  variants: [{scale: 1/rate}]
  elsewhere: >-
    scipy exponweib(shape, 2, scale=scale);
    R VGAM::dgenray(t, scale = scale, shape = shape)

burr12:
  survival: (1 + t^c)^-k
  aliases: [burr_xii]
  elsewhere: scipy burr12(c, k); R actuar::dburr(t, shape1 = k, shape2 = c)

lindley:
  survival: (1 + theta*t/(1 + theta))*exp(-theta*t)
  elsewhere: R LindleyR::dlindley(t, theta)

inverse_lindley:
  cdf: (1 + theta/((1 + theta)*t))*exp(-theta/t)
  elsewhere: R LindleyR::dilindley(t, theta)

power_lindley:
  survival: (1 + theta*t^alpha/(1 + theta))*exp(-theta*t^alpha)
  order: [alpha, theta]
  variants: [{theta: beta}]
  elsewhere: R LindleyR::dplindley(t, theta, alpha)

xgamma:
  survival: (1 + theta + theta*t + (theta*t)^2/2)/(1 + theta)*exp(-theta*t)

nadarajah_haghighi:
  cumulative_hazard: (1 + lambda*t)^alpha - 1
  order: [alpha, lambda]

kumaraswamy:
  survival: (1 - t^a)^b
  support: [0, 1]
  elsewhere: R extraDistr::dkumar(t, a, b)

half_logistic:
  cdf: tanh(t/(2*scale))
  elsewhere: scipy halflogistic(scale=scale)

exponentiated_half_logistic:
  cdf: tanh(t/(2*scale))^shape
  order: [shape, scale]

maxwell:
  cdf: gammainc(3/2, (t/scale)^2/2)
  elsewhere: scipy maxwell(scale=scale)

truncated_normal:
  survival: Phi((mu - t)/sigma)/Phi(mu/sigma)
  bounds: {mu: [-inf, inf]}
  elsewhere: scipy truncnorm(-mu/sigma, inf, loc=mu, scale=sigma)

birnbaum_saunders:
  cdf: Phi((sqrt(t/scale) - sqrt(scale/t))/shape)
  order: [shape, scale]
  variants: [{shape: alpha, scale: beta}]
  elsewhere: scipy fatiguelife(shape, scale=scale); R VGAM::dbisa(t, scale = scale, shape = shape)

inverse_gaussian:
  cdf: >-
    Phi(sqrt(lambda/t)*(t/mu - 1)) + exp(2*lambda/mu + log(Phi(-sqrt(lambda/t)*(t/mu + 1))))
  log_pdf: log(lambda/(2*pi*t^3))/2 - lambda*(t - mu)^2/(2*mu^2*t)
  order: [mu, lambda]
  elsewhere: >-
    scipy invgauss(mu/lambda, scale=lambda);
    R statmod::dinvgauss(t, mean = mu, shape = lambda)

threshold_exponential:
  cumulative_hazard: (t - threshold)/scale
  support: [threshold, inf]
  order: [scale, threshold]
  variants: [{scale: 1/rate}]
  elsewhere: scipy expon(loc=threshold, scale=scale)

threshold_rayleigh:
  cumulative_hazard: ((t - threshold)/scale)^2/2
  support: [threshold, inf]
  order: [scale, threshold]
  elsewhere: scipy rayleigh(loc=threshold, scale=scale)

threshold_weibull:
  cumulative_hazard: ((t - threshold)/scale)^shape
  support: [threshold, inf]
  order: [shape, scale, threshold]
  elsewhere: scipy weibull_min(shape, loc=threshold, scale=scale)
