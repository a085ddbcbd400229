openapi: 3.1.0
info:
  title: randlink
  description: 'One reproducible random medium of any size, rebuilt on demand from its seed. Indices start at 0, and a span `a:b` is half-open. Every GET also answers HEAD. Input is read leniently: `1e6` for an integer, any letter case in names and keywords, a trailing slash.'
  license:
    name: MIT OR Apache-2.0
    identifier: MIT OR Apache-2.0
  version: 0.2.0
paths:
  /models:
    get:
      tags:
      - models
      summary: List the named models
      description: In the byte order of their names.
      operationId: list_models
      parameters:
      - name: limit
        in: query
        description: Models on a page, 100 by default.
        required: false
        schema:
          type: integer
          format: int64
          maximum: 1000
          minimum: 1
      - name: after
        in: query
        description: The `next` of the page before.
        required: false
        schema:
          type: string
      responses:
        '200':
          description: One page.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/ModelList'
        '400':
          description: Malformed or invalid input, or work past a limit.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server wants a token, and has no valid one.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '412':
          description: '`If-Match` does not hold the ETag.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Overload, a drain, or the database is away.
          headers:
            Retry-After:
              schema:
                type: string
              description: Seconds to wait.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - {}
      - token: []
    post:
      tags:
      - models
      summary: Create a model
      description: |-
        Sending the same request again is safe: a left-out seed agrees with any. Form fields mean what the
        JSON means, with `quantiles` joined by `_`.
      operationId: create_model
      parameters:
      - name: X-Forwarded-Prefix
        in: header
        description: 'Set by a proxy: its path prefix, which goes before `Location`.'
        required: false
        schema:
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/NewModel'
            example:
              id: glass
              n: 20
              seed: 42
          application/x-www-form-urlencoded:
            schema:
              $ref: '#/components/schemas/NewModelForm'
        required: true
      responses:
        '200':
          description: The name has this recipe already, or none was given.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Model'
        '201':
          description: The name is stored.
          headers:
            ETag:
              schema:
                type: string
              description: The model's.
            Location:
              schema:
                type: string
              description: The model's path.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Model'
        '400':
          description: Malformed or invalid input, or work past a limit.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server wants a token, and has no valid one.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: The token may not write, or another site's page sent this.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '408':
          description: The body stalled.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '409':
          description: The name has another recipe.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '412':
          description: '`If-Match` does not hold the ETag.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '413':
          description: The body is too large.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '415':
          description: The body is compressed.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Overload, a drain, or the database is away.
          headers:
            Retry-After:
              schema:
                type: string
              description: Seconds to wait.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - {}
      - token: []
  /models/{id}:
    get:
      tags:
      - models
      summary: Get a model
      operationId: get_model
      parameters:
      - name: id
        in: path
        description: A name, or a permalink.
        required: true
        schema:
          type: string
        example: v1,link,n=20,seed=42
      responses:
        '200':
          description: The model, with its canonical permalink.
          headers:
            ETag:
              schema:
                type: string
              description: Strong; a DELETE takes it in `If-Match`.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Model'
        '304':
          description: '`If-None-Match` holds the ETag.'
        '400':
          description: Malformed or invalid input, or work past a limit.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server wants a token, and has no valid one.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: No model has this name.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '412':
          description: '`If-Match` does not hold the ETag.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Overload, a drain, or the database is away.
          headers:
            Retry-After:
              schema:
                type: string
              description: Seconds to wait.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - {}
      - token: []
    delete:
      tags:
      - models
      summary: Delete a name
      description: |-
        The model's permalink goes on working. With the model's ETag in `If-Match`, the name goes only if
        it still stands for that model.
      operationId: delete_model
      parameters:
      - name: id
        in: path
        description: A name.
        required: true
        schema:
          type: string
        example: glass
      - name: If-Match
        in: header
        description: The model's ETag, in its quotes.
        required: false
        schema:
          type: string
      responses:
        '204':
          description: The name is free.
        '400':
          description: Malformed or invalid input, or work past a limit.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server wants a token, and has no valid one.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '403':
          description: The token may not write, or another site's page sent this.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: No model has this name.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '412':
          description: '`If-Match` does not hold the ETag.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Overload, a drain, or the database is away.
          headers:
            Retry-After:
              schema:
                type: string
              description: Seconds to wait.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - {}
      - token: []
  /models/{id}/rows/{i}:
    get:
      tags:
      - values
      summary: Get a row
      operationId: get_row
      parameters:
      - name: id
        in: path
        description: A name, or a permalink.
        required: true
        schema:
          type: string
        example: v1,link,n=20,seed=42
      - name: i
        in: path
        description: The row, from 0.
        required: true
        schema:
          type: integer
          format: int64
          minimum: 0
        example: 1
      - name: cols
        in: query
        description: The columns a:b, by default all.
        required: false
        schema:
          type: string
          pattern: ^[0-9]*:[0-9]*$
        example: 0:3
      - name: dtype
        in: query
        description: float64, or float32 for npy and raw.
        required: false
        schema:
          type: string
          enum:
          - float64
          - float32
      - name: format
        in: query
        description: If left out, `Accept` decides, and else it is JSON.
        required: false
        schema:
          type: string
          enum:
          - json
          - npy
          - raw
          - csv
      responses:
        '200':
          description: The values, streamed.
          headers:
            Cache-Control:
              schema:
                type: string
              description: Immutable under a permalink; `no-cache` under a name.
            Content-Disposition:
              schema:
                type: string
              description: A file name, for every format but JSON.
            ETag:
              schema:
                type: string
              description: Strong, from the recipe and the representation.
            Randlink-Permalink:
              schema:
                type: string
              description: The medium that these values are of.
          content:
            application/json:
              schema:
                type: array
                items:
                  type: number
              example:
              - 0.7739560485559633
              - 0.0
              - 0.09417734788764953
            application/x-npy: {}
            application/octet-stream: {}
            text/csv: {}
        '206':
          description: The one `Range` of bytes that was asked for; `If-Range` is honoured.
          headers:
            Cache-Control:
              schema:
                type: string
              description: Immutable under a permalink; `no-cache` under a name.
            Content-Disposition:
              schema:
                type: string
              description: A file name, for every format but JSON.
            Content-Range:
              schema:
                type: string
              description: Which bytes these are.
            ETag:
              schema:
                type: string
              description: Strong, from the recipe and the representation.
            Randlink-Permalink:
              schema:
                type: string
              description: The medium that these values are of.
          content:
            application/x-npy: {}
            application/octet-stream: {}
            text/csv: {}
        '304':
          description: '`If-None-Match` holds the ETag.'
        '400':
          description: Malformed or invalid input, or work past a limit.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server wants a token, and has no valid one.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: No such model, or an index in the path is out of range.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '406':
          description: No format fits `Accept`.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '412':
          description: '`If-Match` does not hold the ETag.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '416':
          description: '`Range` is malformed, or starts past the end.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Overload, a drain, or the database is away.
          headers:
            Retry-After:
              schema:
                type: string
              description: Seconds to wait.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - {}
      - token: []
  /models/{id}/distance/{i}/{j}:
    get:
      tags:
      - values
      summary: Get one distance
      operationId: get_distance
      parameters:
      - name: id
        in: path
        description: A name, or a permalink.
        required: true
        schema:
          type: string
        example: v1,link,n=20,seed=42
      - name: i
        in: path
        required: true
        schema:
          type: integer
          format: int64
          minimum: 0
        example: 0
      - name: j
        in: path
        required: true
        schema:
          type: integer
          format: int64
          minimum: 0
        example: 1
      - name: format
        in: query
        description: If left out, `Accept` decides, and else it is JSON.
        required: false
        schema:
          type: string
          enum:
          - json
      responses:
        '200':
          description: Entry (i, j).
          headers:
            Cache-Control:
              schema:
                type: string
              description: Immutable under a permalink; `no-cache` under a name.
            Content-Disposition:
              schema:
                type: string
              description: A file name, for every format but JSON.
            ETag:
              schema:
                type: string
              description: Strong, from the recipe and the representation.
            Randlink-Permalink:
              schema:
                type: string
              description: The medium that these values are of.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Distance'
        '304':
          description: '`If-None-Match` holds the ETag.'
        '400':
          description: Malformed or invalid input, or work past a limit.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server wants a token, and has no valid one.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: No such model, or an index in the path is out of range.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '406':
          description: No format fits `Accept`.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '412':
          description: '`If-Match` does not hold the ETag.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Overload, a drain, or the database is away.
          headers:
            Retry-After:
              schema:
                type: string
              description: Seconds to wait.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - {}
      - token: []
  /distance/{i}/{j}:
    get:
      tags:
      - values
      summary: Get one distance, with the model as a parameter
      operationId: get_default_distance
      parameters:
      - name: i
        in: path
        required: true
        schema:
          type: integer
          format: int64
          minimum: 0
        example: 0
      - name: j
        in: path
        required: true
        schema:
          type: integer
          format: int64
          minimum: 0
        example: 1
      - name: model
        in: query
        description: A name or a permalink; by default the name `default`.
        required: false
        schema:
          type: string
        example: v1,link,n=20,seed=42
      - name: format
        in: query
        description: If left out, `Accept` decides, and else it is JSON.
        required: false
        schema:
          type: string
          enum:
          - json
      responses:
        '200':
          description: Entry (i, j).
          headers:
            Cache-Control:
              schema:
                type: string
              description: Immutable under a permalink; `no-cache` under a name.
            Content-Disposition:
              schema:
                type: string
              description: A file name, for every format but JSON.
            ETag:
              schema:
                type: string
              description: Strong, from the recipe and the representation.
            Randlink-Permalink:
              schema:
                type: string
              description: The medium that these values are of.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Distance'
        '304':
          description: '`If-None-Match` holds the ETag.'
        '400':
          description: Malformed or invalid input, or work past a limit.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server wants a token, and has no valid one.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: No such model, or an index in the path is out of range.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '406':
          description: No format fits `Accept`.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '412':
          description: '`If-Match` does not hold the ETag.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Overload, a drain, or the database is away.
          headers:
            Retry-After:
              schema:
                type: string
              description: Seconds to wait.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - {}
      - token: []
  /models/{id}/matrix:
    get:
      tags:
      - values
      summary: Get a block of the matrix
      description: By default the whole matrix, which alone also comes as `tsplib`.
      operationId: get_matrix
      parameters:
      - name: id
        in: path
        description: A name, or a permalink.
        required: true
        schema:
          type: string
        example: v1,link,n=20,seed=42
      - name: rows
        in: query
        description: The rows a:b, by default all.
        required: false
        schema:
          type: string
          pattern: ^[0-9]*:[0-9]*$
        example: 0:3
      - name: cols
        in: query
        description: The columns a:b, by default all.
        required: false
        schema:
          type: string
          pattern: ^[0-9]*:[0-9]*$
        example: 0:3
      - name: dtype
        in: query
        description: float64, or float32 for npy and raw.
        required: false
        schema:
          type: string
          enum:
          - float64
          - float32
      - name: multiplier
        in: query
        description: 'For tsplib: a weight is floor(distance × multiplier + 0.5). 1,000,000 by default; auto is the largest power of ten that keeps every weight within 10^7.'
        required: false
        schema:
          anyOf:
          - type: number
            format: double
            exclusiveMinimum: 0
          - type: string
            enum:
            - auto
      - name: format
        in: query
        description: If left out, `Accept` decides, and else it is JSON.
        required: false
        schema:
          type: string
          enum:
          - json
          - npy
          - raw
          - csv
          - tsplib
      responses:
        '200':
          description: The values, streamed.
          headers:
            Cache-Control:
              schema:
                type: string
              description: Immutable under a permalink; `no-cache` under a name.
            Content-Disposition:
              schema:
                type: string
              description: A file name, for every format but JSON.
            ETag:
              schema:
                type: string
              description: Strong, from the recipe and the representation.
            Randlink-Permalink:
              schema:
                type: string
              description: The medium that these values are of.
          content:
            application/json:
              schema:
                type: array
                items:
                  type: array
                  items:
                    type: number
              example:
              - - 0.7739560485559633
                - 0.0
                - 0.09417734788764953
            application/x-npy: {}
            application/octet-stream: {}
            text/csv: {}
            text/plain: {}
        '206':
          description: The one `Range` of bytes that was asked for; `If-Range` is honoured.
          headers:
            Cache-Control:
              schema:
                type: string
              description: Immutable under a permalink; `no-cache` under a name.
            Content-Disposition:
              schema:
                type: string
              description: A file name, for every format but JSON.
            Content-Range:
              schema:
                type: string
              description: Which bytes these are.
            ETag:
              schema:
                type: string
              description: Strong, from the recipe and the representation.
            Randlink-Permalink:
              schema:
                type: string
              description: The medium that these values are of.
          content:
            application/x-npy: {}
            application/octet-stream: {}
            text/csv: {}
        '304':
          description: '`If-None-Match` holds the ETag.'
        '400':
          description: Malformed or invalid input, or work past a limit.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server wants a token, and has no valid one.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: No such model, or an index in the path is out of range.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '406':
          description: No format fits `Accept`.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '412':
          description: '`If-Match` does not hold the ETag.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '416':
          description: '`Range` is malformed, or starts past the end.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Overload, a drain, or the database is away.
          headers:
            Retry-After:
              schema:
                type: string
              description: Seconds to wait.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - {}
      - token: []
  /models/{id}/distances:
    post:
      tags:
      - values
      summary: Get scattered distances
      description: One for each pair, in the same order. This is a read, and needs no write token.
      operationId: post_distances
      parameters:
      - name: id
        in: path
        description: A name, or a permalink.
        required: true
        schema:
          type: string
        example: v1,link,n=20,seed=42
      - name: dtype
        in: query
        description: float64, or float32 for npy and raw.
        required: false
        schema:
          type: string
          enum:
          - float64
          - float32
      - name: format
        in: query
        description: If left out, `Accept` decides, and else it is JSON.
        required: false
        schema:
          type: string
          enum:
          - json
          - npy
          - raw
          - csv
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/Pairs'
            example:
              pairs:
              - - 0
                - 1
              - - 1
                - 1
              - - 19
                - 3
        required: true
      responses:
        '200':
          description: The values, streamed.
          headers:
            Content-Disposition:
              schema:
                type: string
              description: A file name, for every format but JSON.
            Randlink-Permalink:
              schema:
                type: string
              description: The medium that these values are of.
          content:
            application/json:
              schema:
                type: array
                items:
                  type: number
              example:
              - 0.7739560485559633
              - 0.0
              - 0.09417734788764953
            application/x-npy: {}
            application/octet-stream: {}
            text/csv: {}
        '400':
          description: Malformed or invalid input, or work past a limit.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server wants a token, and has no valid one.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: No such model, or an index in the path is out of range.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '406':
          description: No format fits `Accept`.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '408':
          description: The body stalled.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '412':
          description: '`If-Match` does not hold the ETag.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '413':
          description: The body is too large.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '415':
          description: The body is compressed.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Overload, a drain, or the database is away.
          headers:
            Retry-After:
              schema:
                type: string
              description: Seconds to wait.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - {}
      - token: []
  /models/{id}/points:
    get:
      tags:
      - values
      summary: Get a points model's coordinates
      description: One point to a row.
      operationId: get_points
      parameters:
      - name: id
        in: path
        description: A name, or a permalink.
        required: true
        schema:
          type: string
        example: v1,points,n=20,seed=42,dimension=3
      - name: rows
        in: query
        description: The points a:b, by default all.
        required: false
        schema:
          type: string
          pattern: ^[0-9]*:[0-9]*$
        example: 0:3
      - name: dtype
        in: query
        description: float64, or float32 for npy and raw.
        required: false
        schema:
          type: string
          enum:
          - float64
          - float32
      - name: format
        in: query
        description: If left out, `Accept` decides, and else it is JSON.
        required: false
        schema:
          type: string
          enum:
          - json
          - npy
          - raw
          - csv
      responses:
        '200':
          description: The values, streamed.
          headers:
            Cache-Control:
              schema:
                type: string
              description: Immutable under a permalink; `no-cache` under a name.
            Content-Disposition:
              schema:
                type: string
              description: A file name, for every format but JSON.
            ETag:
              schema:
                type: string
              description: Strong, from the recipe and the representation.
            Randlink-Permalink:
              schema:
                type: string
              description: The medium that these values are of.
          content:
            application/json:
              schema:
                type: array
                items:
                  type: array
                  items:
                    type: number
              example:
              - - 0.7739560485559633
                - 0.0
                - 0.09417734788764953
            application/x-npy: {}
            application/octet-stream: {}
            text/csv: {}
        '206':
          description: The one `Range` of bytes that was asked for; `If-Range` is honoured.
          headers:
            Cache-Control:
              schema:
                type: string
              description: Immutable under a permalink; `no-cache` under a name.
            Content-Disposition:
              schema:
                type: string
              description: A file name, for every format but JSON.
            Content-Range:
              schema:
                type: string
              description: Which bytes these are.
            ETag:
              schema:
                type: string
              description: Strong, from the recipe and the representation.
            Randlink-Permalink:
              schema:
                type: string
              description: The medium that these values are of.
          content:
            application/x-npy: {}
            application/octet-stream: {}
            text/csv: {}
        '304':
          description: '`If-None-Match` holds the ETag.'
        '400':
          description: Malformed or invalid input, or work past a limit.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server wants a token, and has no valid one.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: No such model, or an index in the path is out of range.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '406':
          description: No format fits `Accept`.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '412':
          description: '`If-Match` does not hold the ETag.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '416':
          description: '`Range` is malformed, or starts past the end.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Overload, a drain, or the database is away.
          headers:
            Retry-After:
              schema:
                type: string
              description: Seconds to wait.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - {}
      - token: []
  /models/{id}/zarr/{key}:
    get:
      tags:
      - values
      summary: Get a key of the Zarr store
      description: |-
        Open `/models/{id}/zarr` as a Zarr v3 group, with one array, `distance`, in chunks of
        1024 × 1024. `/models/{id}/zarr/{rows}x{cols}` is the same with chunks of that shape, up to
        2^24 entries. Edge chunks are padded with NaN.
      operationId: get_zarr_key
      parameters:
      - name: id
        in: path
        description: A name, or a permalink.
        required: true
        schema:
          type: string
        example: v1,link,n=20,seed=42
      - name: key
        in: path
        description: '`zarr.json`, `distance/zarr.json` or `distance/c/{row}/{col}`, after `{rows}x{cols}/` if wanted.'
        required: true
        schema:
          type: string
        example: zarr.json
      responses:
        '200':
          description: Metadata, a chunk, or for `{rows}x{cols}` alone the list of the group's members.
          headers:
            Cache-Control:
              schema:
                type: string
              description: Immutable under a permalink; `no-cache` under a name.
            Content-Disposition:
              schema:
                type: string
              description: A file name, for every format but JSON.
            ETag:
              schema:
                type: string
              description: Strong, from the recipe and the representation.
            Randlink-Permalink:
              schema:
                type: string
              description: The medium that these values are of.
          content:
            application/json:
              schema:
                type: object
            application/octet-stream: {}
            text/html: {}
        '206':
          description: The one `Range` of bytes that was asked for; `If-Range` is honoured.
          headers:
            Cache-Control:
              schema:
                type: string
              description: Immutable under a permalink; `no-cache` under a name.
            Content-Disposition:
              schema:
                type: string
              description: A file name, for every format but JSON.
            Content-Range:
              schema:
                type: string
              description: Which bytes these are.
            ETag:
              schema:
                type: string
              description: Strong, from the recipe and the representation.
            Randlink-Permalink:
              schema:
                type: string
              description: The medium that these values are of.
          content:
            application/octet-stream: {}
        '304':
          description: '`If-None-Match` holds the ETag.'
        '400':
          description: Malformed or invalid input, or work past a limit.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server wants a token, and has no valid one.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: No such key; or, for metadata, no such model.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '406':
          description: No format fits `Accept`.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '410':
          description: A chunk under a name that does not exist, or whose model is smaller.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '412':
          description: '`If-Match` does not hold the ETag.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '416':
          description: '`Range` is malformed, or starts past the end.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Overload, a drain, or the database is away.
          headers:
            Retry-After:
              schema:
                type: string
              description: Seconds to wait.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - {}
      - token: []
  /models/{id}/zarr2/{key}:
    get:
      tags:
      - values
      summary: Get a key of the Zarr v2 store
      description: |-
        `/models/{id}/zarr2` and `/models/{id}/zarr2/{rows}x{cols}` are the same store for readers that
        know only Zarr v2, with `.zmetadata` and `_ARRAY_DIMENSIONS`.
      operationId: get_zarr2_key
      parameters:
      - name: id
        in: path
        description: A name, or a permalink.
        required: true
        schema:
          type: string
        example: v1,link,n=20,seed=42
      - name: key
        in: path
        description: '`.zmetadata`, `.zgroup`, `.zattrs`, `distance/.zarray`, `distance/.zattrs` or `distance/{row}.{col}`, after `{rows}x{cols}/` if wanted.'
        required: true
        schema:
          type: string
        example: .zmetadata
      responses:
        '200':
          description: Metadata, a chunk, or for `{rows}x{cols}` alone the list of the group's members.
          headers:
            Cache-Control:
              schema:
                type: string
              description: Immutable under a permalink; `no-cache` under a name.
            Content-Disposition:
              schema:
                type: string
              description: A file name, for every format but JSON.
            ETag:
              schema:
                type: string
              description: Strong, from the recipe and the representation.
            Randlink-Permalink:
              schema:
                type: string
              description: The medium that these values are of.
          content:
            application/json:
              schema:
                type: object
            application/octet-stream: {}
            text/html: {}
        '206':
          description: The one `Range` of bytes that was asked for; `If-Range` is honoured.
          headers:
            Cache-Control:
              schema:
                type: string
              description: Immutable under a permalink; `no-cache` under a name.
            Content-Disposition:
              schema:
                type: string
              description: A file name, for every format but JSON.
            Content-Range:
              schema:
                type: string
              description: Which bytes these are.
            ETag:
              schema:
                type: string
              description: Strong, from the recipe and the representation.
            Randlink-Permalink:
              schema:
                type: string
              description: The medium that these values are of.
          content:
            application/octet-stream: {}
        '304':
          description: '`If-None-Match` holds the ETag.'
        '400':
          description: Malformed or invalid input, or work past a limit.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server wants a token, and has no valid one.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: No such key; or, for metadata, no such model.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '406':
          description: No format fits `Accept`.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '410':
          description: A chunk under a name that does not exist, or whose model is smaller.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '412':
          description: '`If-Match` does not hold the ETag.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '416':
          description: '`Range` is malformed, or starts past the end.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Overload, a drain, or the database is away.
          headers:
            Retry-After:
              schema:
                type: string
              description: Seconds to wait.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - {}
      - token: []
  /models/{id}/neighbors/{i}:
    get:
      tags:
      - analysis
      summary: Get a point's nearest neighbours
      description: |-
        Nearest first; ties go to the lower index. `npy` is a structured array with the fields `index`
        and `distance`, and `raw` its records alone.
        `csv` has the header `row,rank,index,distance`, and ranks start at 0.
      operationId: get_neighbors
      parameters:
      - name: id
        in: path
        description: A name, or a permalink.
        required: true
        schema:
          type: string
        example: v1,link,n=20,seed=42
      - name: i
        in: path
        required: true
        schema:
          type: integer
          format: int64
          minimum: 0
        example: 0
      - name: k
        in: query
        description: 'Neighbours of the point: 1 by default, and at most n − 1 and the server''s limit.'
        required: false
        schema:
          type: integer
          format: int64
          minimum: 1
        example: 2
      - name: format
        in: query
        description: If left out, `Accept` decides, and else it is JSON.
        required: false
        schema:
          type: string
          enum:
          - json
          - npy
          - raw
          - csv
      responses:
        '200':
          description: The k nearest.
          headers:
            Cache-Control:
              schema:
                type: string
              description: Immutable under a permalink; `no-cache` under a name.
            Content-Disposition:
              schema:
                type: string
              description: A file name, for every format but JSON.
            ETag:
              schema:
                type: string
              description: Strong, from the recipe and the representation.
            Randlink-Permalink:
              schema:
                type: string
              description: The medium that these values are of.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Neighbors'
            application/x-npy: {}
            application/octet-stream: {}
            text/csv: {}
        '206':
          description: The one `Range` of bytes that was asked for; `If-Range` is honoured.
          headers:
            Cache-Control:
              schema:
                type: string
              description: Immutable under a permalink; `no-cache` under a name.
            Content-Disposition:
              schema:
                type: string
              description: A file name, for every format but JSON.
            Content-Range:
              schema:
                type: string
              description: Which bytes these are.
            ETag:
              schema:
                type: string
              description: Strong, from the recipe and the representation.
            Randlink-Permalink:
              schema:
                type: string
              description: The medium that these values are of.
          content:
            application/x-npy: {}
            application/octet-stream: {}
            text/csv: {}
        '304':
          description: '`If-None-Match` holds the ETag.'
        '400':
          description: Malformed or invalid input, or work past a limit.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server wants a token, and has no valid one.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: No such model, or an index in the path is out of range.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '406':
          description: No format fits `Accept`.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '412':
          description: '`If-Match` does not hold the ETag.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '416':
          description: '`Range` is malformed, or starts past the end.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Overload, a drain, or the database is away.
          headers:
            Retry-After:
              schema:
                type: string
              description: Seconds to wait.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - {}
      - token: []
  /models/{id}/neighbors:
    get:
      tags:
      - analysis
      summary: Get the nearest neighbours of many points
      description: |-
        A row scanned counts n draws (n·d for points), and a whole link model's table n(n − 1)/2.
        Points in few dimensions go through a spatial index, and count only what that costs.
      operationId: get_neighbor_table
      parameters:
      - name: id
        in: path
        description: A name, or a permalink.
        required: true
        schema:
          type: string
        example: v1,link,n=20,seed=42
      - name: k
        in: query
        description: 'Neighbours of each point: 1 by default, and at most n − 1 and the server''s limit.'
        required: false
        schema:
          type: integer
          format: int64
          minimum: 1
        example: 2
      - name: rows
        in: query
        description: The points a:b, by default all.
        required: false
        schema:
          type: string
          pattern: ^[0-9]*:[0-9]*$
        example: 0:3
      - name: format
        in: query
        description: If left out, `Accept` decides, and else it is JSON.
        required: false
        schema:
          type: string
          enum:
          - json
          - npy
          - raw
          - csv
      responses:
        '200':
          description: The k nearest of each row.
          headers:
            Cache-Control:
              schema:
                type: string
              description: Immutable under a permalink; `no-cache` under a name.
            Content-Disposition:
              schema:
                type: string
              description: A file name, for every format but JSON.
            ETag:
              schema:
                type: string
              description: Strong, from the recipe and the representation.
            Randlink-Permalink:
              schema:
                type: string
              description: The medium that these values are of.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/NeighborTable'
            application/x-npy: {}
            application/octet-stream: {}
            text/csv: {}
        '206':
          description: The one `Range` of bytes that was asked for; `If-Range` is honoured.
          headers:
            Cache-Control:
              schema:
                type: string
              description: Immutable under a permalink; `no-cache` under a name.
            Content-Disposition:
              schema:
                type: string
              description: A file name, for every format but JSON.
            Content-Range:
              schema:
                type: string
              description: Which bytes these are.
            ETag:
              schema:
                type: string
              description: Strong, from the recipe and the representation.
            Randlink-Permalink:
              schema:
                type: string
              description: The medium that these values are of.
          content:
            application/x-npy: {}
            application/octet-stream: {}
            text/csv: {}
        '304':
          description: '`If-None-Match` holds the ETag.'
        '400':
          description: Malformed or invalid input, or work past a limit.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server wants a token, and has no valid one.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: No such model, or an index in the path is out of range.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '406':
          description: No format fits `Accept`.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '412':
          description: '`If-Match` does not hold the ETag.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '416':
          description: '`Range` is malformed, or starts past the end.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Overload, a drain, or the database is away.
          headers:
            Retry-After:
              schema:
                type: string
              description: Seconds to wait.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - {}
      - token: []
  /models/{id}/edges:
    get:
      tags:
      - analysis
      summary: Get the short links, as a sparse graph
      description: |-
        Give exactly one of `below` and `k`. Edges are sorted by i and then j. Each has i < j, except in
        a map, whose edges are ordered pairs and include the diagonal. `npy` is a structured array with
        the fields `i`, `j` and `distance`, `raw` its records alone, `csv` has that header, and `mtx` is
        Matrix Market's coordinate format.
      operationId: get_edges
      parameters:
      - name: id
        in: path
        description: A name, or a permalink.
        required: true
        schema:
          type: string
        example: v1,link,n=20,seed=42
      - name: below
        in: query
        description: Keeps the pairs whose distance is less than this. Give either this or k. It is above 0, unless the distribution is normal or sign.
        required: false
        schema:
          type: number
          format: double
        example: 0.1
      - name: k
        in: query
        description: Keeps the pairs of which one is among the k neighbours of the other.
        required: false
        schema:
          type: integer
          format: int64
          minimum: 1
      - name: rows
        in: query
        description: With below, keeps the edges whose i is in a:b. By default all.
        required: false
        schema:
          type: string
          pattern: ^[0-9]*:[0-9]*$
        example: 0:3
      - name: format
        in: query
        description: If left out, `Accept` decides, and else it is JSON.
        required: false
        schema:
          type: string
          enum:
          - json
          - npy
          - raw
          - csv
          - mtx
      responses:
        '200':
          description: The edges, of which there may be none.
          headers:
            Cache-Control:
              schema:
                type: string
              description: Immutable under a permalink; `no-cache` under a name.
            Content-Disposition:
              schema:
                type: string
              description: A file name, for every format but JSON.
            ETag:
              schema:
                type: string
              description: Strong, from the recipe and the representation.
            Randlink-Permalink:
              schema:
                type: string
              description: The medium that these values are of.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Edges'
            application/x-npy: {}
            application/octet-stream: {}
            text/csv: {}
            text/plain: {}
        '206':
          description: The one `Range` of bytes that was asked for; `If-Range` is honoured.
          headers:
            Cache-Control:
              schema:
                type: string
              description: Immutable under a permalink; `no-cache` under a name.
            Content-Disposition:
              schema:
                type: string
              description: A file name, for every format but JSON.
            Content-Range:
              schema:
                type: string
              description: Which bytes these are.
            ETag:
              schema:
                type: string
              description: Strong, from the recipe and the representation.
            Randlink-Permalink:
              schema:
                type: string
              description: The medium that these values are of.
          content:
            application/x-npy: {}
            application/octet-stream: {}
            text/csv: {}
        '304':
          description: '`If-None-Match` holds the ETag.'
        '400':
          description: Malformed or invalid input, or work past a limit.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server wants a token, and has no valid one.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: No such model, or an index in the path is out of range.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '406':
          description: No format fits `Accept`.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '412':
          description: '`If-Match` does not hold the ETag.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '416':
          description: '`Range` is malformed, or starts past the end.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Overload, a drain, or the database is away.
          headers:
            Retry-After:
              schema:
                type: string
              description: Seconds to wait.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - {}
      - token: []
  /models/{id}/walks/{start}:
    get:
      tags:
      - analysis
      summary: Walk a tourist
      description: |-
        It moves to the nearest point that is not among the last `memory` it visited, the current one
        included. With a `temperature` T, it picks among those points with weights exp(−distance / T).
      operationId: get_walk
      parameters:
      - name: id
        in: path
        description: A name, or a permalink.
        required: true
        schema:
          type: string
        example: v1,link,n=20,seed=42
      - name: start
        in: path
        required: true
        schema:
          type: integer
          format: int64
          minimum: 0
        example: 0
      - name: memory
        in: query
        description: 'The points last visited that are barred, the current one included: 1 by default.'
        required: false
        schema:
          type: integer
          format: int64
          minimum: 0
        example: 1
      - name: steps
        in: query
        description: The most moves. For one walk 10,000 by default, or 10^10 over the draws of a step if that is less.
        required: false
        schema:
          type: integer
          format: int64
          minimum: 0
        example: 100
      - name: temperature
        in: query
        description: Makes the walk stochastic, with weights exp(−distance / T).
        required: false
        schema:
          type: number
          format: double
          exclusiveMinimum: 0
      - name: walk_seed
        in: query
        description: 'Picks one of the stochastic walks from this start: 0 by default.'
        required: false
        schema:
          type: integer
          format: int64
          maximum: 4294967295
          minimum: 0
      - name: format
        in: query
        description: If left out, `Accept` decides, and else it is JSON.
        required: false
        schema:
          type: string
          enum:
          - json
      responses:
        '200':
          description: The walk.
          headers:
            Cache-Control:
              schema:
                type: string
              description: Immutable under a permalink; `no-cache` under a name.
            Content-Disposition:
              schema:
                type: string
              description: A file name, for every format but JSON.
            ETag:
              schema:
                type: string
              description: Strong, from the recipe and the representation.
            Randlink-Permalink:
              schema:
                type: string
              description: The medium that these values are of.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Walk'
        '304':
          description: '`If-None-Match` holds the ETag.'
        '400':
          description: Malformed or invalid input, or work past a limit.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server wants a token, and has no valid one.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: No such model, or an index in the path is out of range.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '406':
          description: No format fits `Accept`.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '412':
          description: '`If-Match` does not hold the ETag.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Overload, a drain, or the database is away.
          headers:
            Retry-After:
              schema:
                type: string
              description: Seconds to wait.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - {}
      - token: []
  /models/{id}/walks:
    get:
      tags:
      - analysis
      summary: Walk a tourist from every start
      description: |-
        `npy` is a structured array with the fields `transient`, `period` and `attractor`, which are −1
        for a walk cut short, and `raw` its records alone. `csv` has the header
        `start,transient,period,attractor`. The request is admitted by its neighbour table's cost, and
        stops with `limit_exceeded` if the moves then pass the work limit.
      operationId: get_all_walks
      parameters:
      - name: id
        in: path
        description: A name, or a permalink.
        required: true
        schema:
          type: string
        example: v1,link,n=20,seed=42
      - name: memory
        in: query
        description: 'The points last visited that are barred, the current one included: 1 by default.'
        required: false
        schema:
          type: integer
          format: int64
          minimum: 0
        example: 1
      - name: steps
        in: query
        description: The most moves of each walk, 1,000,000 by default.
        required: false
        schema:
          type: integer
          format: int64
          minimum: 0
        example: 100
      - name: format
        in: query
        description: If left out, `Accept` decides, and else it is JSON.
        required: false
        schema:
          type: string
          enum:
          - json
          - npy
          - raw
          - csv
      responses:
        '200':
          description: Where each walk ends.
          headers:
            Cache-Control:
              schema:
                type: string
              description: Immutable under a permalink; `no-cache` under a name.
            Content-Disposition:
              schema:
                type: string
              description: A file name, for every format but JSON.
            ETag:
              schema:
                type: string
              description: Strong, from the recipe and the representation.
            Randlink-Permalink:
              schema:
                type: string
              description: The medium that these values are of.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/WalkEnds'
            application/x-npy: {}
            application/octet-stream: {}
            text/csv: {}
        '206':
          description: The one `Range` of bytes that was asked for; `If-Range` is honoured.
          headers:
            Cache-Control:
              schema:
                type: string
              description: Immutable under a permalink; `no-cache` under a name.
            Content-Disposition:
              schema:
                type: string
              description: A file name, for every format but JSON.
            Content-Range:
              schema:
                type: string
              description: Which bytes these are.
            ETag:
              schema:
                type: string
              description: Strong, from the recipe and the representation.
            Randlink-Permalink:
              schema:
                type: string
              description: The medium that these values are of.
          content:
            application/x-npy: {}
            application/octet-stream: {}
            text/csv: {}
        '304':
          description: '`If-None-Match` holds the ETag.'
        '400':
          description: Malformed or invalid input, or work past a limit.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server wants a token, and has no valid one.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '404':
          description: No such model, or an index in the path is out of range.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '406':
          description: No format fits `Accept`.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '412':
          description: '`If-Match` does not hold the ETag.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '416':
          description: '`Range` is malformed, or starts past the end.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Overload, a drain, or the database is away.
          headers:
            Retry-After:
              schema:
                type: string
              description: Seconds to wait.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - {}
      - token: []
  /health:
    get:
      tags:
      - service
      summary: Check that the process is alive
      operationId: get_health
      responses:
        '200':
          description: It is.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Health'
        '412':
          description: '`If-Match` does not hold the ETag.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Overload, a drain, or the database is away.
          headers:
            Retry-After:
              schema:
                type: string
              description: Seconds to wait.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /ready:
    get:
      tags:
      - service
      summary: Check that the server takes requests
      operationId: get_readiness
      responses:
        '200':
          description: It does, with its database or without.
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Readiness'
        '412':
          description: '`If-Match` does not hold the ETag.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: It is draining.
          headers:
            Retry-After:
              schema:
                type: string
              description: Seconds to wait.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /metrics:
    get:
      tags:
      - service
      summary: Get metrics
      operationId: get_metrics
      responses:
        '200':
          description: Prometheus text.
          content:
            text/plain:
              schema:
                type: string
        '400':
          description: Malformed or invalid input, or work past a limit.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '401':
          description: The server wants a read token.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '412':
          description: '`If-Match` does not hold the ETag.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Overload, a drain, or the database is away.
          headers:
            Retry-After:
              schema:
                type: string
              description: Seconds to wait.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
      security:
      - {}
      - token: []
  /openapi.yaml:
    get:
      tags:
      - service
      summary: Get this document
      operationId: get_openapi
      responses:
        '200':
          description: OpenAPI 3.1.
          content:
            application/yaml: {}
        '412':
          description: '`If-Match` does not hold the ETag.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Overload, a drain, or the database is away.
          headers:
            Retry-After:
              schema:
                type: string
              description: Seconds to wait.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
  /openapi.json:
    get:
      tags:
      - service
      summary: Get this document as JSON
      operationId: get_openapi_json
      responses:
        '200':
          description: OpenAPI 3.1.
          content:
            application/json:
              schema:
                type: object
        '412':
          description: '`If-Match` does not hold the ETag.'
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
        '503':
          description: Overload, a drain, or the database is away.
          headers:
            Retry-After:
              schema:
                type: string
              description: Seconds to wait.
          content:
            application/problem+json:
              schema:
                $ref: '#/components/schemas/Problem'
components:
  schemas:
    Code:
      type: string
      description: What went wrong, for programs. Codes are stable.
      enum:
      - malformed_request
      - unknown_field
      - invalid_value
      - limit_exceeded
      - unauthorized
      - forbidden
      - cross_site_write
      - host_not_allowed
      - model_not_found
      - index_out_of_range
      - not_found
      - method_not_allowed
      - not_acceptable
      - body_timeout
      - name_taken
      - model_gone
      - precondition_failed
      - body_too_large
      - unsupported_encoding
      - range_not_satisfiable
      - internal_error
      - overloaded
      - draining
      - database_unavailable
    Distance:
      type: object
      required:
      - i
      - j
      - distance
      properties:
        i:
          type: integer
          format: int64
          minimum: 0
        j:
          type: integer
          format: int64
          minimum: 0
        distance:
          type: number
          format: double
      example:
        distance: 0.7739560485559633
        i: 0
        j: 1
    Edges:
      type: object
      required:
      - i
      - j
      - distance
      properties:
        i:
          type: array
          items:
            type: integer
            format: int64
            minimum: 0
        j:
          type: array
          items:
            type: integer
            format: int64
            minimum: 0
        distance:
          type: array
          items:
            type: number
            format: double
      example:
        distance:
        - 0.09417734788764953
        i:
        - 1
        j:
        - 2
    Health:
      type: object
      required:
      - status
      - version
      - kernel
      properties:
        status:
          type: string
          example: ok
        version:
          type: string
          example: 0.2.0
        kernel:
          type: string
          description: The vector back end in use.
          example: avx2
    Model:
      allOf:
      - $ref: '#/components/schemas/Recipe'
      - type: object
        required:
        - id
        properties:
          id:
            type: string
            description: The name; or the permalink, for a model with none.
            example: glass
          description:
            type:
            - string
            - 'null'
      description: 'A model: a recipe, and perhaps a name for it.'
    ModelList:
      type: object
      required:
      - models
      - next
      properties:
        models:
          type: array
          items:
            $ref: '#/components/schemas/Model'
        next:
          type:
          - string
          - 'null'
          description: Pass it as `after` for the next page; null on the last.
    NeighborTable:
      type: object
      required:
      - indices
      - distances
      properties:
        indices:
          type: array
          items:
            type: array
            items:
              type: integer
              format: int64
              minimum: 0
        distances:
          type: array
          items:
            type: array
            items:
              type: number
              format: double
    Neighbors:
      type: object
      required:
      - indices
      - distances
      properties:
        indices:
          type: array
          items:
            type: integer
            format: int64
            minimum: 0
        distances:
          type: array
          items:
            type: number
            format: double
    NewModel:
      type: object
      description: A recipe, as its fields or as a permalink. A field that does not apply is an error. `n` is required, and the server draws a `seed` if there is none.
      properties:
        boundary:
          type: string
          description: 'For points: periodic (the default) or open.'
          enum:
          - periodic
          - open
        description:
          type: string
          maxLength: 1000
        dimension:
          type: integer
          format: int64
          description: 'For points: from 1 to 10,000.'
          maximum: 10000
          minimum: 1
        distribution:
          type: string
          description: uniform (the default), exponential, power, table, normal or sign.
          enum:
          - uniform
          - exponential
          - power
          - table
          - normal
          - sign
        generator:
          type: string
          description: pcg64 (the default), minstd or drand48.
          enum:
          - pcg64
          - minstd
          - drand48
        id:
          type: string
          description: A name. Without one, nothing is stored.
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$
        kind:
          type: string
          description: link (the default), map or points.
          enum:
          - link
          - map
          - points
        layout:
          type: string
          description: 'For link and map: rows (the default), or tiled for short links at large n.'
          enum:
          - rows
          - tiled
        n:
          type: integer
          format: int64
          description: The number of points.
          maximum: 4294967295
          minimum: 2
        permalink:
          type: string
          description: Alone, or beside fields that agree with it.
        pseudo_dimension:
          type: number
          format: double
          description: 'For power: from 0.1 to 10,000.'
          maximum: 10000
          minimum: 0.1
        quantiles:
          type: array
          items:
            type: number
            format: double
            minimum: 0
          description: 'For table: strictly increasing numbers, such as 0,0.5,4.'
          maxItems: 129
          minItems: 2
        scale:
          type: number
          format: double
          description: A factor on every distance and coordinate, 1 by default.
          exclusiveMinimum: 0
        seed:
          type:
          - integer
          - string
          description: The generator's seed, below 2^128 for pcg64.
          minimum: 0
          pattern: ^[0-9]+$
      additionalProperties: false
    NewModelForm:
      type: object
      description: '`NewModel` as form fields.'
      properties:
        boundary:
          type: string
          description: 'For points: periodic (the default) or open.'
          enum:
          - periodic
          - open
        description:
          type: string
          maxLength: 1000
        dimension:
          type: integer
          format: int64
          description: 'For points: from 1 to 10,000.'
          maximum: 10000
          minimum: 1
        distribution:
          type: string
          description: uniform (the default), exponential, power, table, normal or sign.
          enum:
          - uniform
          - exponential
          - power
          - table
          - normal
          - sign
        generator:
          type: string
          description: pcg64 (the default), minstd or drand48.
          enum:
          - pcg64
          - minstd
          - drand48
        id:
          type: string
          description: A name. Without one, nothing is stored.
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]{0,63}$
        kind:
          type: string
          description: link (the default), map or points.
          enum:
          - link
          - map
          - points
        layout:
          type: string
          description: 'For link and map: rows (the default), or tiled for short links at large n.'
          enum:
          - rows
          - tiled
        n:
          type: integer
          format: int64
          description: The number of points.
          maximum: 4294967295
          minimum: 2
        permalink:
          type: string
          description: Alone, or beside fields that agree with it.
        pseudo_dimension:
          type: number
          format: double
          description: 'For power: from 0.1 to 10,000.'
          maximum: 10000
          minimum: 0.1
        quantiles:
          type: string
          description: The quantiles, joined by `_`.
        scale:
          type: number
          format: double
          description: A factor on every distance and coordinate, 1 by default.
          exclusiveMinimum: 0
        seed:
          type:
          - integer
          - string
          description: The generator's seed, below 2^128 for pcg64.
          minimum: 0
          pattern: ^[0-9]+$
      additionalProperties: false
    Pairs:
      type: object
      required:
      - pairs
      properties:
        pairs:
          type: array
          items:
            type: array
            items:
              type: integer
              format: int64
              minimum: 0
          description: Each is `[i, j]`. At most 1,000,000 by default.
    Problem:
      type: object
      description: An error (RFC 9457).
      required:
      - title
      - status
      - code
      - detail
      properties:
        title:
          type: string
          description: The status in words.
          example: Not Found
        status:
          type: integer
          format: int32
          example: 404
          minimum: 0
        code:
          $ref: '#/components/schemas/Code'
        detail:
          type: string
          description: The cause and the way out, for people.
          example: 'index 20 is out of range: the last valid one is 19, because indices start at 0'
        field:
          type:
          - string
          - 'null'
          description: The field or parameter at fault, if it is one.
    Readiness:
      type: object
      required:
      - status
      - database
      - database_writable
      properties:
        status:
          type: string
          example: ready
        database:
          type: boolean
          description: Whether the database answers. Permalinks work without it.
        database_writable:
          type: boolean
          description: Whether names can be created and deleted.
    Recipe:
      type: object
      description: A recipe's permalink, and each of its fields that applies.
      required:
      - permalink
      - n
      - seed
      - kind
      - generator
      - distribution
      - scale
      properties:
        boundary:
          type: string
          description: 'For points: periodic (the default) or open.'
          enum:
          - periodic
          - open
        dimension:
          type: integer
          format: int64
          description: 'For points: from 1 to 10,000.'
          maximum: 10000
          minimum: 1
        distribution:
          type: string
          description: uniform (the default), exponential, power, table, normal or sign.
          enum:
          - uniform
          - exponential
          - power
          - table
          - normal
          - sign
        generator:
          type: string
          description: pcg64 (the default), minstd or drand48.
          enum:
          - pcg64
          - minstd
          - drand48
        kind:
          type: string
          description: link (the default), map or points.
          enum:
          - link
          - map
          - points
        layout:
          type: string
          description: 'For link and map: rows (the default), or tiled for short links at large n.'
          enum:
          - rows
          - tiled
        n:
          type: integer
          format: int64
          description: The number of points.
          maximum: 4294967295
          minimum: 2
        permalink:
          type: string
          description: The recipe written out. It works wherever `{id}` does, on any server, for ever.
          example: v1,link,n=20,seed=42
        pseudo_dimension:
          type: number
          format: double
          description: 'For power: from 0.1 to 10,000.'
          maximum: 10000
          minimum: 0.1
        quantiles:
          type: array
          items:
            type: number
            format: double
            minimum: 0
          description: 'For table: strictly increasing numbers, such as 0,0.5,4.'
          maxItems: 129
          minItems: 2
        scale:
          type: number
          format: double
          description: A factor on every distance and coordinate, 1 by default.
          exclusiveMinimum: 0
        seed:
          type: string
          description: The generator's seed, below 2^128 for pcg64.
          minimum: 0
          pattern: ^[0-9]+$
    Walk:
      type: object
      description: A walk at a temperature has `path` alone.
      required:
      - path
      properties:
        path:
          type: array
          items:
            type: integer
            format: int64
            minimum: 0
          description: The transient and one turn of the cycle; or all that was walked.
        transient:
          type:
          - integer
          - 'null'
          format: int64
          description: Points before the cycle; null if none was found within `steps`.
          minimum: 0
        period:
          type:
          - integer
          - 'null'
          format: int64
          description: Points in the cycle; null if none was found within `steps`.
          minimum: 0
        steps:
          type:
          - integer
          - 'null'
          format: int64
          description: The bound that was used.
          minimum: 0
      example:
        path:
        - 0
        - 18
        - 3
        period: 2
        steps: 10000
        transient: 1
    WalkEnds:
      type: object
      description: Each list has an entry for every start, which is null if `steps` cut that walk short.
      required:
      - transient
      - period
      - attractor
      - steps
      properties:
        transient:
          type: array
          items:
            type:
            - integer
            - 'null'
            format: int64
            minimum: 0
          description: Points before the cycle.
        period:
          type: array
          items:
            type:
            - integer
            - 'null'
            format: int64
            minimum: 0
          description: Points in the cycle.
        attractor:
          type: array
          items:
            type:
            - integer
            - 'null'
            format: int64
            minimum: 0
          description: The lowest start, not cut short, that ends in the same cycle. It need not lie on the cycle.
        steps:
          type: integer
          format: int64
          description: The bound that was used.
          minimum: 0
  securitySchemes:
    token:
      type: http
      scheme: bearer
tags:
- name: models
  description: Recipes, and names for them.
- name: values
  description: Distances and coordinates.
- name: analysis
  description: Questions answered on the server.
- name: service
  description: The server itself.
