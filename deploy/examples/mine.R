# A policy as a program in R: it shades the rivals' mean price. It needs the package jsonlite.
input <- file("stdin", "r")
while (length(line <- readLines(input, 1)) > 0) {
  event <- jsonlite::parse_json(line, simplifyVector = TRUE)
  if (event$event == "start") {
    seat <- event
    share <- if (is.null(seat$settings$share)) 0.95 else seat$settings$share
    price <- seat$price[2]
  } else if (event$event == "observe") {
    rivals <- event$prices[-(seat$index + 1)]
    wanted <- share * Reduce(`+`, rivals) / length(rivals)
    price <- min(max(wanted, seat$price[1]), seat$price[2])
  } else if (event$event == "price") {
    cat(sprintf('{"price": %.17g}\n', price))
    flush(stdout())
  }
}
